//! A model as written.

use crate::mistake::At;
use proc_macro2::{Ident, TokenStream, TokenTree};

#[derive(Debug)]
pub(crate) struct Model {
    pub declarations: Vec<Declaration>,
    /// In order of priority.
    pub objectives: Vec<Objective>,
    pub rows: Vec<Row>,
}

#[derive(Debug)]
pub(crate) struct Objective {
    pub maximize: bool,
    pub value: Expr,
    pub within: Option<Expr>,
}

#[derive(Debug)]
pub(crate) enum Declaration {
    Var(Box<Var>),
    Let(Box<Let>),
}

impl Declaration {
    pub fn name(&self) -> &Ident {
        match self {
            Self::Var(var) => &var.name,
            Self::Let(definition) => &definition.name,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Var {
    pub name: Ident,
    pub sizes: Vec<Expr>,
    pub domain: Domain<Expr>,
    pub lower: Option<Expr>,
    pub upper: Option<Expr>,
    pub start: Option<Expr>,
}

/// What follows the colon of a `var`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Domain<T> {
    Real,
    Complex,
    Symmetric,
    Hermitian,
    Integer,
    OneOf(T),
}

impl<T> Domain<T> {
    /// Those that are one word.
    pub const WORDS: [(&str, Self); 4] = [
        ("complex", Self::Complex),
        ("symmetric", Self::Symmetric),
        ("hermitian", Self::Hermitian),
        ("integer", Self::Integer),
    ];

    pub fn is_complex(&self) -> bool {
        matches!(self, Self::Complex | Self::Hermitian)
    }

    pub fn is_stepped(&self) -> bool {
        matches!(self, Self::Integer | Self::OneOf(_))
    }

    pub fn is_mirrored(&self) -> bool {
        matches!(self, Self::Symmetric | Self::Hermitian)
    }

    /// The same with something else for the values of a `one_of`.
    pub fn map<U, E>(&self, change: impl FnOnce(&T) -> Result<U, E>) -> Result<Domain<U>, E> {
        Ok(match self {
            Self::Real => Domain::Real,
            Self::Complex => Domain::Complex,
            Self::Symmetric => Domain::Symmetric,
            Self::Hermitian => Domain::Hermitian,
            Self::Integer => Domain::Integer,
            Self::OneOf(values) => Domain::OneOf(change(values)?),
        })
    }
}

/// What the struct of the unknowns needs of a `var` or a `pub let`.
#[derive(Clone, Debug)]
pub(crate) struct Unknown {
    pub name: Ident,
    /// How many indices it has.
    pub rank: usize,
    pub domain: Domain<()>,
}

#[derive(Debug)]
pub(crate) struct Slice {
    pub first: Option<Expr>,
    pub end: Option<Expr>,
    pub is_inclusive: bool,
}

#[derive(Debug)]
pub(crate) struct Let {
    pub name: Ident,
    pub parameters: Option<Vec<Ident>>,
    /// For a `pub let`, its field.
    pub published: Option<Unknown>,
    /// If it is a tuple that the `let`s after it take apart: into how many names.
    pub parts: Option<usize>,
    pub value: Expr,
}

/// Two or three sides with a relation between each two.
#[derive(Debug)]
pub(crate) struct Row {
    pub label: Option<Ident>,
    pub sides: Vec<Expr>,
    pub relation: Relation,
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    AtMost,
    AtLeast,
    Equal,
    Below,
    Above,
    Unequal,
}

impl Relation {
    /// Longer symbols first.
    pub const ALL: [Self; 6] =
        [Self::AtMost, Self::AtLeast, Self::Equal, Self::Unequal, Self::Below, Self::Above];

    pub fn symbol(self) -> &'static str {
        match self {
            Self::AtMost => "<=",
            Self::AtLeast => ">=",
            Self::Equal => "==",
            Self::Below => "<",
            Self::Above => ">",
            Self::Unequal => "!=",
        }
    }
}

/// An argument or an element of a list.
#[derive(Debug)]
pub(crate) struct Term {
    pub label: Option<Ident>,
    pub value: Expr,
    pub clauses: Vec<Clause>,
}

#[derive(Debug)]
pub(crate) enum Clause {
    For(Pattern, Expr),
    If(Expr),
    /// `if let`: a Rust pattern, the names that it binds, and the data.
    Matching(TokenStream, Vec<Ident>, Expr),
}

impl Clause {
    pub fn expr(&self) -> &Expr {
        let (Self::For(_, expr) | Self::If(expr) | Self::Matching(.., expr)) = self;
        expr
    }
}

#[derive(Debug)]
pub(crate) enum Pattern {
    Name(Ident),
    Tuple(Vec<Pattern>, At),
    Array(Vec<Pattern>, At),
    /// `d[n]`, for a vector of intervals.
    Vector(Ident, Box<Expr>),
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: Kind,
    pub at: At,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Factor {
    Times,
    Over,
    Remainder,
}

/// Sums, products and `else if` chains are flat, so that length costs no depth.
#[derive(Debug)]
pub(crate) enum Kind {
    Number {
        value: f64,
        whole: bool,
    },
    Imaginary(f64),
    /// A string, a list of literals with strings, a character or a truth value, as Rust data.
    Literal(TokenTree),
    Name(Ident),
    Path(TokenStream),
    Parenthesised(Box<Expr>),
    Not(Box<Expr>),
    Borrow(Box<Expr>),
    /// `as` a type, which is an integer one or not.
    Cast(Box<Expr>, Ident),
    /// Each part with whether it is subtracted. A negation has one part.
    Sum(Vec<(bool, Expr)>),
    Product(Vec<(Factor, Expr)>),
    Power(Box<Expr>, Box<Expr>),
    Compare(Box<Expr>, Relation, Box<Expr>),
    Logic {
        all: bool,
        parts: Vec<Expr>,
    },
    Range {
        first: Box<Expr>,
        end: Box<Expr>,
        inclusive: bool,
    },
    Index(Box<Expr>, Box<Expr>),
    Slice(Box<Expr>, Box<Slice>),
    Field(Box<Expr>, TokenTree),
    Method {
        receiver: Box<Expr>,
        name: Ident,
        generics: TokenStream,
        arguments: Vec<Term>,
    },
    /// The callee is a name, a path, or an item of a list of closures.
    Call(Box<Expr>, Vec<Term>),
    If(Vec<(Expr, Expr)>, Box<Expr>),
    List(Vec<Term>),
    Tuple(Vec<Expr>),
}

impl Expr {
    pub fn without_parentheses(&self) -> &Self {
        if let Kind::Parenthesised(inner) = &self.kind { inner.without_parentheses() } else { self }
    }

    pub fn as_name(&self) -> Option<&Ident> {
        if let Kind::Name(name) = &self.without_parentheses().kind { Some(name) } else { None }
    }

    /// The name that this is, or is an item or a field of.
    pub fn root(&self) -> Option<&Ident> {
        match &self.without_parentheses().kind {
            Kind::Index(base, _) | Kind::Field(base, _) => base.root(),
            _ => self.as_name(),
        }
    }

    /// The name and arguments, if this is a call of a plain name.
    pub fn as_call(&self) -> Option<(&Ident, &[Term])> {
        let Kind::Call(callee, arguments) = &self.without_parentheses().kind else { return None };
        Some((callee.as_name()?, arguments))
    }

    /// Visits this expression and every one inside it, but not the names of called functions.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Self)) {
        visit(self);
        let terms = |terms: &'a [Term], visit: &mut dyn FnMut(&'a Self)| {
            terms
                .iter()
                .flat_map(|term| {
                    [&term.value].into_iter().chain(term.clauses.iter().map(Clause::expr))
                })
                .for_each(|expr| expr.walk(visit));
        };
        match &self.kind {
            Kind::Number { .. }
            | Kind::Imaginary(_)
            | Kind::Literal(_)
            | Kind::Name(_)
            | Kind::Path(_) => {}
            Kind::Parenthesised(a)
            | Kind::Not(a)
            | Kind::Borrow(a)
            | Kind::Cast(a, _)
            | Kind::Field(a, _) => a.walk(visit),
            Kind::Power(a, b)
            | Kind::Compare(a, _, b)
            | Kind::Range { first: a, end: b, .. }
            | Kind::Index(a, b) => {
                a.walk(visit);
                b.walk(visit);
            }
            Kind::Slice(base, slice) => [&**base]
                .into_iter()
                .chain(&slice.first)
                .chain(&slice.end)
                .for_each(|part| part.walk(visit)),
            Kind::Sum(parts) => parts.iter().for_each(|part| part.1.walk(visit)),
            Kind::Product(parts) => parts.iter().for_each(|part| part.1.walk(visit)),
            Kind::Logic { parts, .. } | Kind::Tuple(parts) => {
                parts.iter().for_each(|part| part.walk(visit))
            }
            Kind::Method { receiver, arguments, .. } => {
                receiver.walk(visit);
                terms(arguments, visit);
            }
            Kind::Call(callee, arguments) if matches!(callee.kind, Kind::Index(..)) => {
                callee.walk(visit);
                terms(arguments, visit);
            }
            Kind::Call(_, arguments) | Kind::List(arguments) => terms(arguments, visit),
            Kind::If(branches, otherwise) => {
                branches
                    .iter()
                    .flat_map(|(condition, value)| [condition, value])
                    .for_each(|expr| expr.walk(visit));
                otherwise.walk(visit);
            }
        }
    }
}

impl Model {
    /// Visits every expression.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        self.walk_with(visit, true);
    }

    /// The same with or without the `let`s.
    pub fn walk_with<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr), has_lets: bool) {
        for declaration in &self.declarations {
            match declaration {
                Declaration::Let(definition) if has_lets => definition.value.walk(visit),
                Declaration::Let(_) => {}
                Declaration::Var(var) => var.walk(visit),
            }
        }
        for Objective { value, within, .. } in &self.objectives {
            [value].into_iter().chain(within).for_each(|expr| expr.walk(visit));
        }
        for row in &self.rows {
            row.sides
                .iter()
                .chain(row.clauses.iter().map(Clause::expr))
                .for_each(|expr| expr.walk(visit));
        }
    }
}

impl Var {
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        let choices = if let Domain::OneOf(values) = &self.domain { Some(values) } else { None };
        let spreads = [&self.lower, &self.upper, &self.start].into_iter().flatten();
        self.sizes.iter().chain(choices).chain(spreads).for_each(|expr| expr.walk(visit));
    }
}
