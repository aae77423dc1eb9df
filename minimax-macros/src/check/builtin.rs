//! The language's own functions and constants.

/// A function of one or two numbers, by the name of its method on `Real` or `f64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Function {
    Smooth(&'static str),
    Rounding(&'static str),
    Abs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fold {
    Sum,
    Prod,
    Max,
    Min,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Builtin {
    Function(Function, usize),
    Power,
    Fold(Fold),
    /// The source of a `for` clause, with its number of arguments.
    Source(usize),
}

const UNARY: [&str; 18] = [
    "sqrt", "cbrt", "exp", "ln", "log2", "log10", "sin", "cos", "tan", "asin", "acos", "atan",
    "sinh", "cosh", "tanh", "asinh", "acosh", "atanh",
];
/// Rust's methods that are not also functions of the language.
const UNARY_METHODS: [&str; 4] = ["recip", "exp2", "exp_m1", "ln_1p"];
/// A kink under one of these keeps its direction.
pub(super) const INCREASING: [&str; 10] =
    ["exp", "ln", "log2", "log10", "sqrt", "cbrt", "atan", "tanh", "sinh", "asinh"];
pub(super) const LOGARITHMS: [&str; 3] = ["ln", "log2", "log10"];
pub(super) const OF_COMPLEX: [&str; 13] = [
    "exp", "exp2", "ln", "log2", "log10", "sqrt", "recip", "sin", "cos", "tan", "sinh", "cosh",
    "tanh",
];
const BINARY: [&str; 2] = ["atan2", "hypot"];
const ROUNDING: [&str; 3] = ["floor", "ceil", "round"];
const OTHERS: [(&str, Builtin); 9] = [
    ("abs", Builtin::Function(Function::Abs, 1)),
    ("log", Builtin::Function(Function::Smooth("ln"), 1)),
    ("pow", Builtin::Power),
    ("sum", Builtin::Fold(Fold::Sum)),
    ("prod", Builtin::Fold(Fold::Prod)),
    ("max", Builtin::Fold(Fold::Max)),
    ("min", Builtin::Fold(Fold::Min)),
    ("linspace", Builtin::Source(3)),
    ("interval", Builtin::Source(2)),
];

pub(super) fn functions() -> impl Iterator<Item = (&'static str, Builtin)> {
    let smooth = |count: usize| {
        move |name: &'static str| (name, Builtin::Function(Function::Smooth(name), count))
    };
    let rounding =
        ROUNDING.into_iter().map(|name| (name, Builtin::Function(Function::Rounding(name), 1)));
    UNARY
        .into_iter()
        .map(smooth(1))
        .chain(BINARY.into_iter().map(smooth(2)))
        .chain(rounding)
        .chain(OTHERS)
}

/// Rust's spelling: `x.sin()`, `x.powi(2)`, `a.max(b)`.
pub(super) fn methods() -> impl Iterator<Item = (&'static str, Builtin)> {
    let shared = functions().filter(|&(name, builtin)| {
        name != "log"
            && !matches!(builtin, Builtin::Source(_) | Builtin::Fold(Fold::Sum | Fold::Prod))
    });
    let unary =
        UNARY_METHODS.into_iter().map(|name| (name, Builtin::Function(Function::Smooth(name), 1)));
    shared.chain(unary).chain([("powi", Builtin::Power), ("powf", Builtin::Power)])
}

pub(super) fn find(
    mut table: impl Iterator<Item = (&'static str, Builtin)>,
    name: &str,
) -> Option<Builtin> {
    table.find(|entry| entry.0 == name).map(|entry| entry.1)
}

impl Builtin {
    /// How many numbers it takes as a method, the receiver included.
    pub fn arity(self) -> usize {
        match self {
            Self::Function(_, count) | Self::Source(count) => count,
            Self::Power | Self::Fold(_) => 2,
        }
    }
}

pub(super) const CONSTANTS: [(&str, f64); 4] = [
    ("PI", std::f64::consts::PI),
    ("E", std::f64::consts::E),
    ("TAU", std::f64::consts::TAU),
    ("INFINITY", f64::INFINITY),
];
