//! Complex numbers, vectors and matrices. Each element is data or a formula of the graph.
#![allow(missing_docs)]

mod blocks;
pub(crate) mod named;
pub(crate) mod parts;

use crate::graph::expr::Expr;
use std::fmt;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A real or complex number, each part of which is data or a formula.
#[derive(Clone, Copy, Debug)]
pub struct Scalar {
    pub(crate) re: Expr,
    pub(crate) im: Option<Expr>,
}

impl Scalar {
    #[inline]
    pub(crate) fn complex(re: Expr, im: Expr) -> Self {
        Self { re, im: Some(im) }
    }

    #[inline]
    pub(crate) fn imaginary_part(self) -> Expr {
        self.im.unwrap_or(Expr::constant(0.0))
    }

    pub(crate) fn parts(self) -> impl Iterator<Item = Expr> {
        [self.re].into_iter().chain(self.im)
    }
}

impl From<Expr> for Scalar {
    #[inline]
    fn from(re: Expr) -> Self {
        Self { re, im: None }
    }
}

#[derive(Clone, Debug)]
pub enum Value {
    Scalar(Scalar),
    Array(Rc<Array>),
    /// Parts that make no matrix, such as vectors of different lengths.
    Ragged(Rc<Vec<Value>>, u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Vector(usize),
    /// A transposed vector.
    Row(usize),
    Matrix(usize, usize),
}

impl Shape {
    /// Its rows and columns.
    pub fn sizes(self) -> (usize, usize) {
        match self {
            Self::Vector(count) => (count, 1),
            Self::Row(count) => (1, count),
            Self::Matrix(rows, columns) => (rows, columns),
        }
    }

    pub fn count(self) -> usize {
        self.sizes().0 * self.sizes().1
    }

    pub fn is_line(self) -> bool {
        self.sizes().0 == 1 || self.sizes().1 == 1
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Vector(count) => write!(f, "a vector of length {count}"),
            Self::Row(count) => write!(f, "a transposed vector of length {count}"),
            Self::Matrix(rows, columns) => write!(f, "a {rows} by {columns} matrix"),
        }
    }
}

/// Its elements run row by row.
#[derive(Debug)]
pub struct Array {
    pub(crate) shape: Shape,
    pub(crate) elements: Elements,
    /// What identifies it as the argument of a `let` function.
    id: u64,
}

/// Real data are kept apart because a table of them may be large.
#[derive(Debug)]
pub(crate) enum Elements {
    Data(Vec<f64>),
    Any(Vec<Scalar>),
}

impl Array {
    #[inline]
    pub(crate) fn get(&self, k: usize) -> Scalar {
        match &self.elements {
            Elements::Data(data) => Expr::constant(data[k]).into(),
            Elements::Any(all) => all[k],
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Scalar> + '_ {
        (0..self.shape.count()).map(|k| self.get(k))
    }

    pub(crate) fn is_complex(&self) -> bool {
        matches!(&self.elements, Elements::Any(all) if all.iter().any(|one| one.im.is_some()))
    }
}

fn new_id() -> u64 {
    static LAST: AtomicU64 = AtomicU64::new(0);
    LAST.fetch_add(1, Relaxed)
}

impl Value {
    /// What identifies data from one binding to the next. That of one real number is its bits.
    pub fn fingerprint(&self) -> u64 {
        let parts = self.elements().iter().flat_map(|one| one.parts()).collect::<Vec<_>>();
        parts.iter().fold(0, |so_far: u64, part| {
            so_far.rotate_left(5).wrapping_mul(0x517c_c1b7_2722_0a95) ^ part.offset.to_bits()
        })
    }
}

impl<T: Into<Scalar>> From<T> for Value {
    #[inline]
    fn from(scalar: T) -> Self {
        Self::Scalar(scalar.into())
    }
}

impl Value {
    #[inline]
    pub fn of(expr: Expr) -> Self {
        expr.into()
    }

    #[inline]
    pub fn real(value: f64) -> Self {
        Expr::constant(value).into()
    }

    #[inline]
    pub fn imaginary(value: f64) -> Self {
        Scalar::complex(Expr::constant(0.0), Expr::constant(value)).into()
    }

    pub(crate) fn array(shape: Shape, elements: Vec<Scalar>) -> Self {
        Self::Array(Rc::new(Array { shape, elements: Elements::Any(elements), id: new_id() }))
    }

    pub(crate) fn table(shape: Shape, data: Vec<f64>) -> Self {
        Self::Array(Rc::new(Array { shape, elements: Elements::Data(data), id: new_id() }))
    }

    /// Numbers make a vector, and vectors of one length a matrix.
    pub fn stack(items: Vec<Self>) -> Self {
        let scalar =
            |item: &Self| if let Self::Scalar(scalar) = item { Some(*scalar) } else { None };
        if let Some(scalars) = items.iter().map(scalar).collect::<Option<Vec<_>>>() {
            return Self::array(Shape::Vector(scalars.len()), scalars);
        }
        let rows: Option<Vec<&Array>> = items.iter().map(Self::as_line).collect();
        let is_even =
            |rows: &Vec<&Array>| rows.iter().all(|row| row.shape.count() == rows[0].shape.count());
        let Some(rows) = rows.filter(is_even) else {
            return Self::Ragged(Rc::new(items), new_id());
        };
        let (shape, mut table) = (Shape::Matrix(rows.len(), rows[0].shape.count()), Vec::new());
        for row in &rows {
            let Elements::Data(data) = &row.elements else {
                return Self::array(shape, rows.iter().flat_map(|row| row.iter()).collect());
            };
            table.extend_from_slice(data);
        }
        Self::table(shape, table)
    }

    fn as_line(&self) -> Option<&Array> {
        let Self::Array(array) = self else { return None };
        Some(&**array).filter(|array| !matches!(array.shape, Shape::Matrix(..)))
    }

    /// The real and imaginary parts of its elements, in order.
    pub(crate) fn parts(&self) -> impl Iterator<Item = Expr> + use<> {
        self.elements().into_iter().flat_map(Scalar::parts)
    }

    /// One of the same shape with others in their place.
    #[inline]
    pub(crate) fn with_parts(&self, parts: &mut dyn Iterator<Item = Expr>) -> Self {
        let mut next = || parts.next().unwrap_or(Expr::constant(f64::NAN));
        let mut like = |scalar: Scalar| Scalar { re: next(), im: scalar.im.map(|_| next()) };
        match self {
            Self::Scalar(scalar) => like(*scalar).into(),
            Self::Array(array) => Self::array(array.shape, array.iter().map(like).collect()),
            Self::Ragged(items, _) => Self::Ragged(
                Rc::new(items.iter().map(|item| item.with_parts(parts)).collect()),
                new_id(),
            ),
        }
    }

    pub(crate) fn is_complex(&self) -> bool {
        matches!(self, Self::Array(array) if array.is_complex())
    }

    pub(crate) fn is_data(&self) -> bool {
        self.parts().all(Expr::is_constant)
    }

    /// Appends all its elements.
    pub(crate) fn flatten(&self, out: &mut Vec<Scalar>) {
        match self {
            Self::Scalar(scalar) => out.push(*scalar),
            Self::Array(array) => out.extend(array.iter()),
            Self::Ragged(items, _) => items.iter().for_each(|item| item.flatten(out)),
        }
    }

    pub(crate) fn elements(&self) -> Vec<Scalar> {
        let mut all = Vec::new();
        self.flatten(&mut all);
        all
    }

    /// What identifies it as the argument of a `let` function.
    pub fn key(&self) -> [u64; 6] {
        let ([a, b, c], [d, e, f]) = match self {
            Self::Scalar(Scalar { re, im }) => (re.key(), im.map_or([u64::MAX; 3], Expr::key)),
            Self::Array(array) => ([u64::MAX; 3], [array.id; 3]),
            Self::Ragged(_, id) => ([u64::MAX; 3], [*id; 3]),
        };
        [a, b, c, d, e, f]
    }
}

/// Its shape, for a sentence.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Scalar(_) => f.write_str("one number"),
            Self::Array(array) => array.shape.fmt(f),
            Self::Ragged(items, _) => {
                match items.iter().find(|item| item.to_string() != items[0].to_string()) {
                    Some(other) => write!(f, "a list that holds both {} and {other}", items[0]),
                    None => write!(f, "a list with more than two indices"),
                }
            }
        }
    }
}

/// An `InvalidModel` error with a formatted message.
macro_rules! invalid {
    ($($message:tt)*) => { minimax_core::Error::invalid_model(format!($($message)*)) };
}

pub(crate) use invalid;
