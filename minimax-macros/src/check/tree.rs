//! A checked model: every name resolved, and every expression with its type.

use super::fields::Projections;
use super::form::{Field, Form, Shape};
use super::kinks::Kinks;
use super::opening::{Openable, Reach};
use super::steady::{Steady, Turn};
use crate::mistake::At;
use crate::parse::syntax::{Domain, Factor, Relation, Unknown};
use minimax_functions::{Fold, Function};
use proc_macro2::{Ident, TokenStream};

#[derive(Debug)]
pub(crate) struct Model {
    pub unknowns: Vec<Unknown>,
    pub published: Vec<Unknown>,
    /// Whether one solve binds it many times.
    pub is_bound_again: bool,
    pub solved: Passes,
    /// The same for its `pub let`s, if it has any.
    pub read: Option<Passes>,
    /// Names that the compiler should offer if one it is asked for does not exist, and whether
    /// each is a function.
    pub hints: Vec<(Ident, bool)>,
}

#[derive(Debug)]
pub(crate) struct Passes {
    pub graph: Pass,
    /// If it has intervals: the same with their variables as formulas, to be recorded.
    pub traced: Option<Pass>,
}

#[derive(Debug)]
pub(crate) struct Pass {
    pub statements: Vec<Statement>,
    pub openable: Openable,
    pub projections: Projections,
    /// See [`At::text`].
    pub texts: Vec<String>,
    /// See [`At::steady`].
    pub steady: Vec<Steady>,
}

/// The number of a local variable in the generated code.
pub(crate) type Id = usize;

#[derive(Debug)]
pub(crate) enum Statement {
    Var {
        id: Id,
        name: String,
        sizes: Vec<Node>,
        spreads: Box<[Node; 3]>,
        domain: Box<Domain<(Node, String)>>,
    },
    Let {
        id: Id,
        name: String,
        value: Node,
    },
    /// A `let` function for one choice of which arguments depend on unknowns.
    Function {
        id: Id,
        parameters: Vec<Node>,
        body: Node,
        remember: bool,
        /// How many functions call one another from here down.
        chain: usize,
        /// Whether it is called inside a `diff`, on symbols.
        is_in_slope: bool,
    },
    Family(Family),
    /// One level of the priorities.
    Objective {
        maximize: bool,
        within: Option<Node>,
        families: Vec<Family>,
    },
    Publish(Unknown, Node),
}

/// A term of the objective or a row.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Family {
    pub label: String,
    /// None for a term.
    pub relation: Option<Relation>,
    /// Only a traced family can have none, and then it has the reason.
    pub body: Result<Body, String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Body {
    /// The names of its loop variables.
    pub loops: Vec<String>,
    pub clauses: Vec<Clause>,
    /// There are none if only the conditions could be traced.
    pub sides: Vec<Node>,
    /// How far its sides are opened, if they may be more than real numbers.
    pub reach: Option<Reach>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Term {
    pub value: Node,
    pub clauses: Vec<Clause>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Clause {
    /// `position` counts the `for` clauses as written.
    For {
        position: usize,
        source: Source,
        /// The local that counts its turns.
        counter: Id,
    },
    If(Node),
    /// `if let`, with a local for each name that the pattern binds.
    Matching {
        pattern: Tokens,
        names: Vec<(Ident, Id)>,
        data: Box<Node>,
    },
    /// All the intervals of a term or row, and the conditions that cut their box.
    Region(Vec<Interval>, Vec<Node>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Interval {
    pub id: Id,
    pub position: usize,
    /// For a vector of them.
    pub size: Option<Node>,
    pub ends: [Node; 2],
    /// If they depend on unknowns: the row that keeps them in order, as text.
    pub order: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Source {
    /// Up to but not including the end.
    Range(Id, Box<[Node; 2]>),
    Linspace(Id, Box<[Node; 3]>),
    Items {
        pattern: Pattern,
        data: Box<Node>,
        text: String,
        /// Whether the data outlive the binding.
        lasts: bool,
    },
    /// The items of a value, with its text.
    Values(Id, Box<Node>, String),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Pattern {
    Name(Id, String),
    Tuple(Vec<Pattern>, At),
    Array(Vec<Pattern>, At),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Node {
    pub op: Op,
    pub ty: Ty,
    pub at: At,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Ty {
    /// A number that depends on no unknown.
    Number(Facts),
    /// A number that does.
    Formula(Kinks),
    /// What may be complex, a vector or a matrix. It is worked out element by element while binding.
    Value(Form),
    /// Rust data, whose type only the compiler knows. Temporary data do not outlive the binding.
    Rust {
        temporary: bool,
    },
    /// A vector or matrix of unknowns that still needs this many indices.
    Unknowns(usize),
    List(Box<Ty>, Option<usize>),
    Tuple(Vec<Ty>),
    Condition,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Facts {
    pub whole: Whole,
    /// Whether it is negative, if all data in it are positive.
    pub negative: bool,
}

/// In order of doubt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Whole {
    Yes,
    /// It depends on the type or the value of some data.
    Maybe,
    No,
}

/// The user's tokens, passed on as they are.
#[derive(Clone, Debug)]
pub(crate) struct Tokens(pub TokenStream);

impl PartialEq for Tokens {
    fn eq(&self, other: &Self) -> bool {
        self.0.to_string() == other.0.to_string()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Op {
    Constant(f64),
    Imaginary(f64),
    Local {
        id: Id,
        is_reference: bool,
    },
    External(Tokens),
    /// Rust data as a number.
    Read {
        data: Box<Node>,
        whole: bool,
        text: String,
    },
    /// A value as one real number. It has its text, unless it cannot be anything else.
    Single(Box<Node>, Option<String>),
    /// A part of a value, with that value's text.
    Part(Box<Node>, Box<Selector>, String),
    /// A list that holds values.
    Stack(Vec<Term>),
    /// The root of a sum of squares.
    Root(Vec<Square>),
    Named(Box<Named>),
    Slope(Box<Slope>),
    /// Inside a `diff`: a formula from around it, and the value of one where data are needed.
    Imported(Box<Node>),
    Frozen(Box<Node>, String),
    Integral(Box<Integral>),
    /// A value of data as the argument of a Rust function, with its text.
    Export(Box<Node>, String),
    /// A number as a formula.
    Lift(Box<Node>),
    /// One index into data, or two.
    Index {
        base: Box<Node>,
        indices: Vec<Node>,
        text: String,
    },
    Field(Box<Node>, Tokens),
    /// An entry, at an index that depends on whole unknowns.
    Picked(Box<Pick>, Box<Node>),
    /// `offset` is known when the indices and sizes are.
    Unknown {
        var: usize,
        id: Id,
        indices: Vec<Node>,
        offset: Option<usize>,
    },
    Size {
        id: Id,
        depth: usize,
    },
    Sum(Vec<(bool, Node)>),
    Product(Vec<Operand>),
    Power(Box<[Node; 2]>),
    /// A kink as the base of this power.
    UnderPower(Box<[Node; 2]>),
    Function(Function, Vec<Node>),
    Fold {
        fold: Fold,
        terms: Vec<Term>,
        text: String,
    },
    /// The greatest of a family's terms over its intervals, times `sign`.
    Worst {
        family: Box<Family>,
        sign: f64,
        /// Whether none of them is negative.
        is_magnitude: bool,
    },
    /// The same inside a family over intervals, which have joined those of the family. It stays a kink, since
    /// that is only right where less of it is better.
    Joined {
        value: Box<Node>,
        sign: f64,
        is_magnitude: bool,
    },
    If(Vec<(Node, Node)>, Box<Node>),
    Compare(Relation, Box<[Node; 2]>),
    Logic {
        all: bool,
        parts: Vec<Node>,
    },
    Not(Box<Node>),
    List(Vec<Term>),
    Tuple(Vec<Node>),
    /// A Rust range of `i64`.
    Range(Box<[Node; 2]>),
    /// A call of a [`Statement::Function`].
    Apply(Id, Vec<Node>),
    /// A `let` function written out in place.
    Block(Vec<(Id, Node)>, Box<Node>),
    Rust(Rust),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Selector {
    Item(Node),
    /// A field of a Rust function's result: its place among those that are read, and what is read of it.
    Field(usize, usize),
    /// Up to but not including the end, or to the last item.
    Slice(Node, Option<Box<Node>>),
    Length,
}

/// An index that depends on unknowns, and the local that takes each of its values in turn.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Pick {
    pub id: Id,
    pub index: Node,
    pub text: String,
}

/// `weight * base^2`, for each turn of some loops.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Square {
    pub clauses: Vec<Clause>,
    pub weight: Node,
    pub base: Node,
    /// Under a `sum`: how far that opens it.
    pub summed: Option<Option<Reach>>,
}

/// The derivative of `formula` in the local `variable`, where that is `at`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Slope {
    pub variable: Id,
    pub at: Node,
    pub formula: Node,
    /// The locals that decide all else in the formula, if some do.
    pub key: Option<(Vec<Node>, Vec<Turn>)>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Integral {
    pub name: Tokens,
    /// What tells it from the others in every binding: its place in the model, and the turns around it.
    pub key: ([usize; 2], Vec<Turn>),
    pub variable: Node,
    pub ends: [Node; 2],
    pub integrand: Node,
    pub text: String,
}

/// A Rust function, or a method of the first argument. With no callee, that argument is a closure.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rust {
    pub callee: Tokens,
    pub is_method: bool,
    pub arguments: Vec<Argument>,
    /// The `opaque` around it.
    pub opaque: Option<Tokens>,
    /// Whether an `Option` or a `Result` from it is taken apart.
    pub may_fail: bool,
    /// Which fields of its result are read, if it takes unknowns.
    pub projection: Option<usize>,
}

/// A call of one of the prelude's names.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Named {
    pub function: Function,
    /// The arguments are computed once for both meanings.
    pub lets: Vec<(Id, Node)>,
    pub values: Vec<Node>,
    pub own: Own,
    /// The language's meaning, if it is a `diff`.
    pub slope: Option<Slope>,
    /// What is wrong with the call if the name turns out to be the language's.
    pub misfit: Option<(At, String)>,
    pub text: String,
}

/// The call as one of the user's own function.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Own {
    Impossible,
    Call(Rust),
    /// A call with no unknowns but the position, which only the tracing pass has.
    AtPosition(Rust),
    /// It cannot be traced.
    Unfollowed,
}

impl Body {
    pub fn has_interval(&self) -> bool {
        self.clauses.iter().any(|clause| matches!(clause, Clause::Region(..)))
    }
}

impl Rust {
    /// Whether some argument depends on unknowns, and not merely on an interval's variable.
    pub fn has_unknowns(&self) -> bool {
        self.arguments.iter().any(|one| one.value.ty.has_unknowns() && !one.is_position)
    }

    pub fn is_on_data(&self) -> bool {
        !self.arguments.iter().any(|one| one.value.ty.has_unknowns())
    }
}

impl Unknown {
    /// The type of one of its elements.
    pub fn element(&self) -> Ty {
        match self.field() {
            Field::Real => Ty::smooth(),
            field => Ty::Value(Form { shape: Shape::Number, field, kinks: Some(Kinks::default()) }),
        }
    }

    pub fn field(&self) -> Field {
        if self.domain.is_complex() { Field::Complex } else { Field::Real }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Operand {
    pub factor: Factor,
    /// Whether a division is one of whole numbers.
    pub rounds_down: bool,
    pub value: Node,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Argument {
    pub value: Node,
    pub borrowed: bool,
    pub text: String,
    /// Whether it is a formula only because it is traced.
    pub is_position: bool,
    /// How it arrives if it has unknowns: as a slice, and as complex numbers.
    pub is_list: bool,
    pub is_complex: bool,
}

impl Ty {
    pub fn number(whole: Whole) -> Self {
        Self::Number(Facts { whole, negative: false })
    }

    pub fn smooth() -> Self {
        Self::Formula(Kinks::default())
    }

    pub fn has_unknowns(&self) -> bool {
        match self {
            Self::Formula(_) | Self::Unknowns(_) => true,
            Self::Value(form) => form.kinks.is_some(),
            Self::List(item, _) => item.has_unknowns(),
            Self::Tuple(parts) => parts.iter().any(Self::has_unknowns),
            Self::Number(_) | Self::Rust { .. } | Self::Condition => false,
        }
    }

    /// Whether arithmetic on it is done on values.
    pub fn is_wide(&self) -> bool {
        match self {
            Self::List(item, _) => !matches!(**item, Self::Tuple(_)) || !item.has_unknowns(),
            _ => matches!(self, Self::Value(_) | Self::Unknowns(_)),
        }
    }

    /// Whether it is a list of lists of plain numbers.
    pub fn is_table(&self) -> bool {
        let Self::List(row, _) = self else { return false };
        matches!(&**row, Self::List(item, _) if matches!(**item, Self::Number(_) | Self::Formula(_)))
    }

    pub fn may_be_matrix(&self) -> bool {
        match self {
            Self::Value(form) => matches!(form.shape, Shape::Matrix(..)),
            Self::List(item, _) => item.is_bulky(),
            _ => matches!(self, Self::Unknowns(2..)),
        }
    }

    /// Whether it is new to Rust functions, or none can take it as it is.
    pub fn is_only_for_the_language(&self) -> bool {
        matches!(self, Self::Value(_))
            || matches!(self, Self::List(item, _) if item.is_bulky() && item.has_unknowns())
    }

    fn kinks(&self) -> Kinks {
        match self {
            Self::Formula(kinks) | Self::Value(Form { kinks: Some(kinks), .. }) => *kinks,
            Self::List(item, _) => item.kinks(),
            _ => Kinks::default(),
        }
    }

    /// Whether generated code keeps it by reference, and not by value.
    pub fn is_bulky(&self) -> bool {
        matches!(self, Self::Rust { .. } | Self::List(..) | Self::Tuple(_))
    }
}

impl Node {
    pub fn constant(value: f64, whole: Whole, at: At) -> Self {
        Self { op: Op::Constant(value), ty: Ty::Number(Facts { whole, negative: value < 0.0 }), at }
    }

    pub fn local(id: Id, ty: Ty, at: At) -> Self {
        Self { op: Op::Local { id, is_reference: ty.is_bulky() }, ty, at }
    }

    pub fn as_constant(&self) -> Option<f64> {
        if let Op::Constant(value) = self.op { Some(value) } else { None }
    }

    /// The elements that it is written with, if it is a list.
    pub fn listed(&self) -> impl Iterator<Item = &Self> {
        let terms =
            if let Op::List(terms) | Op::Stack(terms) = &self.op { &terms[..] } else { &[] };
        terms.iter().map(|term| &term.value)
    }

    pub fn is_formula(&self) -> bool {
        matches!(self.ty, Ty::Formula(_))
    }

    pub fn facts(&self) -> Facts {
        if let Ty::Number(facts) = self.ty {
            facts
        } else {
            Facts { whole: Whole::No, negative: false }
        }
    }

    pub fn kinks(&self) -> Kinks {
        self.ty.kinks()
    }
}
