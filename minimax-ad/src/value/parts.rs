//! Taking values apart, and turning them back into what plain formulas and Rust functions take.

use super::{Array, Scalar, Shape, Value, invalid};
use crate::data::table::Spread;
use crate::data::whole::{expect_whole, position};
use crate::graph::expr::Expr;
use minimax_core::Error;
use nalgebra::Complex;

impl Array {
    /// How many items it has, and how many elements each.
    fn items(&self) -> (usize, usize) {
        if let Shape::Matrix(rows, columns) = self.shape {
            (rows, columns)
        } else {
            (self.shape.count(), 1)
        }
    }

    fn part(&self, shape: Shape, first: usize) -> Value {
        Value::array(shape, (first..first + shape.count()).map(|k| self.get(k)).collect())
    }
}

impl Value {
    /// How many elements a vector has, or rows a matrix.
    pub fn length(&self, text: &str) -> Result<f64, Error> {
        match self {
            Self::Scalar(_) => Err(invalid!("`{text}` is one number, and has no elements")),
            Self::Array(array) => Ok(array.items().0 as f64),
            Self::Ragged(items, _) => Ok(items.len() as f64),
        }
    }

    pub fn at(&self, index: f64, text: &str) -> Result<Self, Error> {
        let k = position(index, self.length(text)? as usize, || text.into())?;
        Ok(match self {
            Self::Array(array) if matches!(array.shape, Shape::Matrix(..)) => {
                array.part(Shape::Vector(array.items().1), k * array.items().1)
            }
            Self::Ragged(items, _) => items[k].clone(),
            _ => self.element(k).into(),
        })
    }

    /// The items from `first` up to but not including `end`, or to the last.
    pub fn slice(&self, first: f64, end: Option<f64>, text: &str) -> Result<Self, Error> {
        let length = self.length(text)?;
        let (first, end) = (
            expect_whole(first, "the start of a slice")?,
            expect_whole(end.unwrap_or(length), "the end of a slice")?,
        );
        if !(0.0 <= first && first <= end && end <= length) {
            return Err(invalid!(
                "`{text}[{first}..{end}]` does not lie within `{text}`, which has length {length}"
            ));
        }
        let (first, count) = (first as usize, (end - first) as usize);
        Ok(match self {
            Self::Array(array) => match array.shape {
                Shape::Matrix(_, columns) => {
                    array.part(Shape::Matrix(count, columns), first * columns)
                }
                Shape::Row(_) => array.part(Shape::Row(count), first),
                Shape::Vector(_) => array.part(Shape::Vector(count), first),
            },
            _ => Self::stack(
                (first..first + count)
                    .map(|k| self.at(k as f64, text))
                    .collect::<Result<_, _>>()?,
            ),
        })
    }

    /// Its items, for a loop.
    pub fn items(&self, text: &str) -> Result<std::vec::IntoIter<Self>, Error> {
        let items = (0..self.length(text)? as usize).map(|k| self.at(k as f64, text));
        Ok(items.collect::<Result<Vec<_>, _>>()?.into_iter())
    }

    /// What a report shows for it as a loop's variable: its value if it is real data.
    pub fn label(&self, position: usize) -> f64 {
        match self {
            Self::Scalar(Scalar { re, im: None }) if re.is_constant() => re.offset,
            _ => position as f64,
        }
    }

    #[inline]
    pub(crate) fn single(&self, text: &str) -> Result<Scalar, Error> {
        match self {
            Self::Scalar(scalar) => Ok(*scalar),
            Self::Array(array) if array.shape.count() == 1 => Ok(array.get(0)),
            _ => Err(invalid!(
                "`{text}` is {self}, and one number is needed; take an element, or its `max`, `sum` or `norm`"
            )),
        }
    }

    /// The real numbers that a Rust function gets it as.
    pub fn arguments(
        &self,
        is_list: bool,
        is_complex: bool,
        text: &str,
    ) -> Result<Vec<Expr>, Error> {
        let all = if is_list { self.elements() } else { vec![self.single(text)?] };
        match is_complex {
            true => Ok(all.iter().flat_map(|one| [one.re, one.imaginary_part()]).collect()),
            false => all.into_iter().map(|one| expect_real(one, text)).collect(),
        }
    }

    /// The same with its columns.
    pub fn list(
        &self,
        is_list: bool,
        is_complex: bool,
        text: &str,
    ) -> Result<(Vec<Expr>, usize), Error> {
        let whole = self.assembled(text).unwrap_or_else(|_| self.clone());
        let columns = if let Self::Array(array) = &whole { array.shape.sizes().1 } else { 1 };
        Ok((whole.arguments(is_list, is_complex, text)?, columns))
    }

    /// The same for data.
    pub fn data(&self, is_list: bool, is_complex: bool, text: &str) -> Result<Vec<f64>, Error> {
        Ok(self.arguments(is_list, is_complex, text)?.iter().map(|part| part.offset).collect())
    }

    /// A bound or a start. That of complex unknowns has two numbers for each.
    pub fn spread(&self, is_complex: bool, text: &str) -> Result<Spread, Error> {
        Ok(match (self, &self.data(true, is_complex, text)?[..]) {
            (Self::Scalar(_), &[re, im]) => Spread::Pair([re, im]),
            (Self::Scalar(_), &[value]) => Spread::One(value),
            (_, all) => Spread::Each(all.to_vec()),
        })
    }
}

/// Complex numbers from their parts, end to end.
pub fn complexes<D: Copy>(parts: &[D]) -> Vec<Complex<D>> {
    parts.chunks_exact(2).map(|pair| Complex::new(pair[0], pair[1])).collect()
}

/// The shape of two arrays taken element by element. Lines of one length agree, whichever way they lie.
pub(crate) fn common_shape<'v>(
    values: impl IntoIterator<Item = &'v Value>,
    text: &str,
) -> Result<Option<Shape>, Error> {
    let mut common = None::<Shape>;
    for value in values {
        let shape = match value {
            Value::Scalar(_) => continue,
            Value::Array(array) => array.shape,
            Value::Ragged(..) => {
                return Err(invalid!("`{text}` needs a vector or a matrix, and has {value}"));
            }
        };
        let first = *common.get_or_insert(shape);
        if first != shape && !(first.is_line() && shape.is_line() && first.count() == shape.count())
        {
            return Err(invalid!("the sizes in `{text}` differ: there is {first} and {shape}"));
        }
    }
    Ok(common)
}

impl Value {
    /// An element of an array. A number stands for every element.
    pub(crate) fn element(&self, k: usize) -> Scalar {
        match self {
            Self::Scalar(scalar) => *scalar,
            Self::Array(array) => array.get(k),
            Self::Ragged(..) => unreachable!("it has no common shape"),
        }
    }
}

pub(crate) fn expect_real(scalar: Scalar, text: &str) -> Result<Expr, Error> {
    match scalar.im {
        None => Ok(scalar.re),
        Some(_) => Err(invalid!(
            "`{text}` is complex where a real number is needed; take its `abs` or `re`, and write `complex(z)` for data `z` that are complex"
        )),
    }
}
