//! The operations that a record is made of.

use crate::number::real::Real;
use minimax_functions::Function;
use std::fmt;

/// An operation on earlier ones, which it names by their numbers.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Op {
    Constant(f64),
    Unknown(usize),
    Position(usize),
    Unary(Unary, usize),
    /// A positive, constant power.
    Power(usize, f64),
    Binary(Binary, [usize; 2]),
    /// The second operand if the first is 1, and the third if it is 0.
    Select([usize; 3]),
    /// The result of a function that could not be followed.
    Opaque(Unfollowed),
}

/// A function that leaves no record.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Unfollowed {
    Builtin(Function),
    /// One of plain numbers, whose differences are taken.
    Differenced(&'static str),
    Rust(&'static str),
}

/// Why a formula that calls it has no record.
impl fmt::Display for Unfollowed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Builtin(function) => {
                write!(
                    f,
                    "the result of `{}` cannot be enclosed; write it out as a formula",
                    function.name()
                )
            }
            Self::Differenced(name) => {
                write!(f, "`{name}` cannot be enclosed; write the function over `minimax::Real`")
            }
            Self::Rust(name) => write!(
                f,
                "`{name}` takes the interval's variable as a plain number, or branches on it; \
                 write it over `minimax::Real`, with `max`, `min` or `abs` for a branch"
            ),
        }
    }
}

impl Op {
    pub fn operands(&mut self) -> &mut [usize] {
        match self {
            Self::Unary(_, operand) | Self::Power(operand, _) => std::slice::from_mut(operand),
            Self::Binary(_, operands) => operands,
            Self::Select(operands) => operands,
            Self::Constant(_) | Self::Unknown(_) | Self::Position(_) | Self::Opaque(_) => &mut [],
        }
    }
}

/// Hands `$then` the functions of one number that `Real` and a record share.
macro_rules! elementary {
    ($then:ident) => {
        $then! {
            sqrt Sqrt, cbrt Cbrt, exp Exp, exp_m1 ExpM1, ln Ln, ln_1p Ln1p, log2 Log2, log10 Log10,
            sin Sin, cos Cos, asin Asin, acos Acos, atan Atan, sinh Sinh, cosh Cosh, tanh Tanh,
            asinh Asinh, acosh Acosh, atanh Atanh, abs Abs
        }
    };
}

pub(super) use elementary;

macro_rules! unary {
    ($($method:ident $variant:ident),*) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub(crate) enum Unary { Neg, Floor, Ceil, Round, Trunc, $($variant),* }

        impl Unary {
            pub const ALL: &[Self] =
                &[Self::Neg, Self::Floor, Self::Ceil, Self::Round, Self::Trunc, $(Self::$variant),*];

            /// The operation that a function of the table is, if it is one.
            pub fn of(function: Function) -> Option<Self> {
                match function {
                    $(Function::$variant => Some(Self::$variant),)*
                    Function::Floor => Some(Self::Floor),
                    Function::Ceil => Some(Self::Ceil),
                    Function::Round => Some(Self::Round),
                    Function::Trunc => Some(Self::Trunc),
                    _ => None,
                }
            }

            /// The other way round. A negation is in no table.
            pub fn function(self) -> Option<Function> {
                Function::ALL.iter().copied().find(|&function| Self::of(function) == Some(self))
            }

            pub fn apply<D: Real>(self, a: D) -> D {
                match self {
                    Self::Neg => -a,
                    Self::Floor => a.value().floor().into(),
                    Self::Ceil => a.value().ceil().into(),
                    Self::Round => a.value().round().into(),
                    Self::Trunc => a.value().trunc().into(),
                    $(Self::$variant => a.$method()),*
                }
            }
        }
    };
}

elementary!(unary);

/// A comparison gives 1 or 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Pow,
    Hypot,
    Atan2,
    Max,
    Less,
}

impl Binary {
    pub const ALL: &[Self] = {
        use Binary::*;
        &[Add, Sub, Mul, Div, Pow, Hypot, Atan2, Max, Less]
    };

    pub fn apply<D: Real>(self, a: D, b: D) -> D {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Mul => a * b,
            Self::Div => a / b,
            Self::Pow => a.pow(b),
            Self::Hypot => a.hypot(b),
            Self::Atan2 => a.atan2(b),
            Self::Max => a.max(b),
            Self::Less => f64::from(a < b).into(),
        }
    }
}
