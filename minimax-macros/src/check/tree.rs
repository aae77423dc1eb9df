//! A checked model: every name resolved, and every expression with its type.

use super::builtin::{Fold, Function};
use super::kinks::Kinks;
use crate::mistake::At;
use crate::parse::syntax::{Factor, Relation};
use proc_macro2::{Ident, TokenStream};

#[derive(Debug)]
pub(crate) struct Model {
    pub maximize: bool,
    /// Each unknown with its number of indices.
    pub unknowns: Vec<(Ident, usize)>,
    pub statements: Vec<Statement>,
    /// If it has intervals: the same with their variables as formulas, to be recorded.
    pub traced: Option<Vec<Statement>>,
    /// Names that the compiler should offer if one it is asked for does not exist, and whether
    /// each is a function.
    pub hints: Vec<(Ident, bool)>,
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
    },
    Family(Family),
}

/// A term of the objective or a row.
#[derive(Debug)]
pub(crate) struct Family {
    pub label: String,
    pub loops: Vec<String>,
    /// None for a term.
    pub relation: Option<Relation>,
    /// Only a traced family can have none, and then it has the reason.
    pub body: Result<Body, String>,
}

#[derive(Debug)]
pub(crate) struct Body {
    pub clauses: Vec<Clause>,
    pub sides: Vec<Node>,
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
    },
    If(Node),
    /// All the intervals of a term or row.
    Region(Vec<Interval>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Interval {
    pub id: Id,
    pub position: usize,
    /// For a vector of them.
    pub size: Option<Node>,
    pub ends: [Node; 2],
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
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Pattern {
    Name(Id),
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
    /// A number as a formula.
    Lift(Box<Node>),
    /// One index into data, or two.
    Index {
        base: Box<Node>,
        indices: Vec<Node>,
        text: String,
    },
    Field(Box<Node>, Tokens),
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
    /// A Rust function, or a method of the first argument.
    Rust {
        callee: Tokens,
        is_method: bool,
        arguments: Vec<Argument>,
    },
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
            Self::List(item, _) => item.has_unknowns(),
            Self::Tuple(parts) => parts.iter().any(Self::has_unknowns),
            Self::Number(_) | Self::Rust { .. } | Self::Condition => false,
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
        if let Ty::Formula(kinks) = self.ty { kinks } else { Kinks::default() }
    }
}
