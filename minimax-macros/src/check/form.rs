//! What is known of a value that may be complex, a vector or a matrix, and how operations combine that.

use super::kinks::Kinks;
use crate::mistake::{At, Result, refuse};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Form {
    pub shape: Shape,
    pub field: Field,
    /// None for data.
    pub kinks: Option<Kinks>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    Number,
    /// A number, unless some Rust data or a Rust function's result in it is not.
    Open,
    /// Made from a vector or a matrix, in a way that only the data decide.
    Array,
    Vector(Option<usize>),
    Matrix(Option<usize>, Option<usize>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Field {
    Real,
    /// From `complex(...)`, which may be a user's function and give a real number.
    Declared,
    Complex,
}

impl Form {
    /// Of a value that is one of two.
    pub fn either(self, other: Self) -> Self {
        let kinks = self.kinks.or(other.kinks).map(|one| one.either(other.kinks.unwrap_or(one)));
        Self { shape: self.shape.either(other.shape), field: self.field.max(other.field), kinks }
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Vector(Some(count)) => write!(f, "a vector of length {count}"),
            Self::Matrix(Some(rows), Some(columns)) => write!(f, "a {rows} by {columns} matrix"),
            Self::Matrix(..) => f.write_str("a matrix"),
            Self::Vector(_) | Self::Array => f.write_str("a vector"),
            Self::Number | Self::Open => f.write_str("one number"),
        }
    }
}

/// The size that two agree on, if they may.
fn agreed(a: Option<usize>, b: Option<usize>) -> Option<Option<usize>> {
    a.zip(b).is_none_or(|(a, b)| a == b).then_some(a.or(b))
}

impl Shape {
    pub fn is_scalar(self) -> bool {
        matches!(self, Self::Number | Self::Open)
    }

    /// The shape of one of its items.
    pub fn item(self) -> Self {
        match self {
            Self::Vector(_) => Self::Number,
            Self::Matrix(_, columns) => Self::Vector(columns),
            _ => Self::Open,
        }
    }

    /// How many items it has.
    pub fn length(self) -> Option<usize> {
        if let Self::Vector(length) | Self::Matrix(length, _) = self { length } else { None }
    }

    /// The shape of a list of these.
    pub fn listed(self, length: Option<usize>) -> Self {
        match self {
            Self::Number | Self::Open => Self::Vector(length),
            Self::Vector(columns) => Self::Matrix(length, columns),
            _ => Self::Array,
        }
    }

    fn either(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            _ if self.is_scalar() && other.is_scalar() => Self::Open,
            (Self::Vector(_), Self::Vector(_)) => Self::Vector(None),
            _ => Self::Array,
        }
    }

    /// Of two that are taken element by element.
    pub fn beside(self, other: Self, at: At) -> Result<Self> {
        let may_be_line = |rows: Option<usize>, columns: Option<usize>| {
            [rows, columns].iter().any(|size| size.is_none_or(|size| size == 1))
        };
        let shape = match (self, other) {
            (Self::Number, shape) | (shape, Self::Number) => Some(shape),
            (Self::Open, shape) | (shape, Self::Open) => Some(shape),
            (Self::Array, _) | (_, Self::Array) => Some(Self::Array),
            (Self::Vector(a), Self::Vector(b)) => agreed(a, b).map(Self::Vector),
            (Self::Matrix(a, b), Self::Matrix(c, d)) => {
                agreed(a, c).zip(agreed(b, d)).map(|(a, b)| Self::Matrix(a, b))
            }
            (Self::Matrix(rows, columns), _) | (_, Self::Matrix(rows, columns)) => {
                may_be_line(rows, columns).then_some(Self::Array)
            }
        };
        let Some(shape) = shape else {
            refuse!(
                at,
                "the sizes differ: this is {other}, and what comes before it is {self}; give both one size, or take a slice such as `v[0..2]`"
            )
        };
        Ok(shape)
    }

    /// Of a product.
    pub fn times(self, other: Self, at: At) -> Result<Self> {
        let shape = match (self, other) {
            (Self::Number, shape) | (shape, Self::Number) => Some(shape),
            (Self::Open, Self::Open) => Some(Self::Open),
            (Self::Open | Self::Array, _) | (_, Self::Open | Self::Array) => Some(Self::Array),
            (Self::Vector(_), Self::Vector(_)) => refuse!(
                at,
                "`*` does not multiply two vectors; write `dot(u, v)` for their inner product, or `[u[k] * v[k] for k in 0..n]`"
            ),
            (Self::Matrix(rows, inner), Self::Vector(length)) => {
                agreed(inner, length).map(|_| Self::Vector(rows))
            }
            (Self::Vector(_), Self::Matrix(None | Some(1), _)) => Some(Self::Array),
            (Self::Vector(length), Self::Matrix(inner, columns)) => {
                agreed(inner, length).map(|_| Self::Vector(columns))
            }
            (Self::Matrix(rows, a), Self::Matrix(b, columns)) => {
                agreed(a, b).map(|_| Self::Matrix(rows, columns))
            }
        };
        let Some(shape) = shape else {
            refuse!(
                at,
                "the sizes differ: {self} cannot multiply this, which is {other}; the left needs as many columns as the right has rows, so one may need `transpose`"
            )
        };
        Ok(shape)
    }
}
