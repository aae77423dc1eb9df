//! Operators, functions and folds of whole values. `text` is the formula as written.

use crate::bind::Builder;
use crate::bind::Load;
use crate::graph::expr::Expr;
use crate::value::parts::{common_shape, expect_real};
use crate::value::{Array, Elements, Scalar, Shape, Value, invalid};
use minimax_core::Error;
use minimax_functions::{Fold, Function};

type Outcome = Result<Value, Error>;

impl Builder<'_> {
    #[inline]
    pub(super) fn each<const N: usize>(
        &self,
        values: [&Value; N],
        text: &str,
        apply: impl Fn([Scalar; N]) -> Result<Scalar, Error>,
    ) -> Outcome {
        if values.iter().all(|value| matches!(value, Value::Scalar(_))) {
            return apply(values.map(|value| value.element(0))).map(Value::Scalar);
        }
        if values.iter().any(|value| value.has_blocks()) {
            let whole =
                values.iter().map(|value| value.assembled(text)).collect::<Result<Vec<_>, _>>()?;
            let whole: [&Value; N] = std::array::from_fn(|k| &whole[k]);
            return self
                .each_of_many(&whole, text, &|k| apply(whole.map(|value| value.element(k))));
        }
        self.each_of_many(&values, text, &|k| apply(values.map(|value| value.element(k))))
    }

    fn each_of_many(
        &self,
        values: &[&Value],
        text: &str,
        apply: &dyn Fn(usize) -> Result<Scalar, Error>,
    ) -> Outcome {
        let shape = common_shape(values.iter().copied(), text)?.unwrap_or(Shape::Vector(1));
        self.charge(2.0 * shape.count() as f64, Load::Parts)?;
        let mut elements = Vec::with_capacity(shape.count());
        for k in 0..shape.count() {
            elements.push(apply(k)?);
        }
        Ok(Value::array(shape, elements))
    }

    pub fn add(&self, a: &Value, b: &Value, text: &str) -> Outcome {
        self.each([a, b], text, |[a, b]| Ok(self.add_scalars(a, b)))
    }

    pub fn subtract(&self, a: &Value, b: &Value, text: &str) -> Outcome {
        self.each([a, b], text, |[a, b]| Ok(self.add_scalars(a, self.negate_scalar(b))))
    }

    #[inline]
    pub fn negate(&self, a: &Value, text: &str) -> Outcome {
        self.each([a], text, |[a]| Ok(self.negate_scalar(a)))
    }

    #[inline]
    pub fn multiply(&self, a: &Value, b: &Value, text: &str) -> Outcome {
        match (a, b) {
            (&Value::Scalar(a), &Value::Scalar(b)) => {
                self.multiply_scalars(a, b).map(Value::Scalar)
            }
            (Value::Array(a), Value::Array(b)) => self.matrix_product(a, b, text),
            _ if a.has_blocks() || b.has_blocks() => {
                self.multiply(&a.assembled(text)?, &b.assembled(text)?, text)
            }
            _ => self.each([a, b], text, |[a, b]| self.multiply_scalars(a, b)),
        }
    }

    pub fn divide(&self, a: &Value, b: &Value, text: &str) -> Outcome {
        if b.has_blocks() || matches!(b, Value::Array(array) if !array.shape.is_line()) {
            return Err(invalid!(
                "`{text}` divides by {b}; write `solve(m, v)` for the `y` with `m * y == v`"
            ));
        }
        self.each([a, b], text, |[a, b]| self.divide_scalars(a, b))
    }

    pub fn power(&self, base: &Value, exponent: &Value, text: &str) -> Outcome {
        match base {
            _ if base.has_blocks() => self.power(&base.assembled(text)?, exponent, text),
            Value::Array(matrix) if !matrix.shape.is_line() => {
                self.matrix_power(matrix, exponent, text)
            }
            _ => self.each([base, exponent], text, |[base, exponent]| {
                self.raise_scalar(base, exponent, text)
            }),
        }
    }

    fn matrix_product(&self, a: &Array, b: &Array, text: &str) -> Outcome {
        let (shape, left, right) = match (a.shape, b.shape) {
            // A list of no rows does not show how many columns it has.
            (Shape::Vector(0), Shape::Vector(_)) => return Ok(Value::stack(Vec::new())),
            (Shape::Vector(_), Shape::Vector(_)) | (Shape::Row(_), Shape::Row(_)) => {
                return Err(invalid!(
                    "`{text}` multiplies {} by {}; write `dot(u, v)` for their inner product, or `[u[k] * v[k] for k in 0..n]`",
                    a.shape,
                    b.shape
                ));
            }
            (Shape::Row(n), Shape::Vector(m)) => (None, (1, n), (m, 1)),
            (Shape::Row(n), Shape::Matrix(m, columns)) => {
                (Some(Shape::Row(columns)), (1, n), (m, columns))
            }
            (Shape::Vector(n), Shape::Matrix(m, columns)) if m == n => {
                (Some(Shape::Vector(columns)), (1, n), (m, columns))
            }
            (Shape::Matrix(rows, n), Shape::Vector(m)) => {
                (Some(Shape::Vector(rows)), (rows, n), (m, 1))
            }
            (a, b) => (Some(Shape::Matrix(a.sizes().0, b.sizes().1)), a.sizes(), b.sizes()),
        };
        let ((rows, inner), columns) = (left, right.1);
        if inner != right.0 {
            return Err(invalid!(
                "the sizes in `{text}` differ: {} cannot multiply {}",
                a.shape,
                b.shape
            ));
        }
        let is_complex = a.is_complex() || b.is_complex();
        let turns = self.turns(0..rows * columns, (rows * columns) as f64, Load::Parts)?;
        let mut elements = Vec::with_capacity(rows * columns);
        // A diagonal or a banded matrix of unknowns is mostly zeros, which need no products.
        let is_filled = |k: usize| !b.get(k).parts().all(Expr::is_zero);
        let filled = |column: usize| {
            (0..inner).filter(|j| is_filled(j * columns + column)).collect::<Vec<_>>()
        };
        let is_sparse = rows > 1
            && 4 * (0..inner * columns).filter(|&k| is_filled(k)).count() < inner * columns;
        let sparse: Vec<Vec<usize>> = (0..columns).filter(|_| is_sparse).map(filled).collect();
        for k in turns {
            if let Some(filled) = sparse.get(k % columns) {
                let pairs = filled
                    .iter()
                    .map(|j| (a.get(k / columns * inner + j), b.get(j * columns + k % columns)));
                self.charge(filled.len() as f64, Load::Steps)?;
                elements.push(self.sum_of_products(pairs, is_complex)?);
                continue;
            }
            self.charge(inner as f64, Load::Steps)?;
            let (first, column) = (k / columns * inner, k % columns);
            let right = (0..inner).map(|j| b.get(j * columns + column));
            elements.push(match &a.elements {
                Elements::Data(data) if !is_complex => {
                    self.weighted(&data[first..], right.map(|one| one.re))?.into()
                }
                _ => self.sum_of_products(
                    (first..first + inner).map(|j| a.get(j)).zip(right),
                    is_complex,
                )?,
            });
        }
        // The loop ends early only at a limit, which is then the error.
        elements.resize(rows * columns, Expr::constant(0.0).into());
        Ok(match shape {
            Some(shape) => Value::array(shape, elements),
            None => elements[0].into(),
        })
    }

    fn matrix_power(&self, matrix: &Array, exponent: &Value, text: &str) -> Outcome {
        let ((rows, columns), power) = (matrix.shape.sizes(), self.number(exponent, text)?);
        if rows != columns
            || !power.is_constant()
            || power.offset < 0.0
            || power.offset.fract() != 0.0
        {
            return Err(invalid!(
                "`{text}` is a power of {}, which must be square with a whole power of 0 or more; for its elements, loop over them",
                matrix.shape
            ));
        }
        let mut product = self.identity(rows)?;
        for _ in self.range(0.0, power.offset, Load::Steps)? {
            let Value::Array(so_far) = &product else { break };
            product = self.matrix_product(so_far, matrix, text)?;
        }
        Ok(product)
    }

    /// `sum`, `prod`, `max` or `min` of all these.
    pub fn fold(&self, fold: Fold, all: Collected, text: &str) -> Outcome {
        let (Collected(mut all), one) = (all, Scalar::from(Expr::constant(1.0)));
        let scalar = match fold {
            Fold::Sum => {
                let is_complex = all.iter().any(|part| part.im.is_some());
                let re = self.total(all.iter().map(|part| part.re))?;
                let im = is_complex.then(|| self.total(all.iter().filter_map(|part| part.im)));
                Scalar { re, im: im.transpose()? }
            }
            Fold::Prod => {
                while all.len() > 1 {
                    let join = |pair: &[Scalar]| {
                        self.multiply_scalars(pair[0], *pair.get(1).unwrap_or(&one))
                    };
                    all = all.chunks(2).map(join).collect::<Result<_, _>>()?;
                }
                all.pop().unwrap_or(one)
            }
            Fold::Max | Fold::Min => {
                let signed =
                    |part: Expr| if fold == Fold::Min { self.negative(part) } else { part };
                let all = all.iter().map(|&part| expect_real(part, text).map(signed));
                signed(self.greatest(&all.collect::<Result<Vec<_>, _>>()?, text)?).into()
            }
        };
        Ok(scalar.into())
    }

    /// Adds a square with a weight before it. Under a `sum`, each element is a square of its own.
    pub fn square(
        &self,
        squares: &mut Vec<[Value; 2]>,
        square: [Value; 2],
        is_summed: bool,
        text: &str,
    ) -> Result<(), Error> {
        match common_shape(&square, text)?.filter(|_| is_summed) {
            Some(shape) => squares.extend(
                (0..shape.count()).map(|k| square.each_ref().map(|one| one.element(k).into())),
            ),
            None => squares.push(square),
        }
        Ok(())
    }

    /// The root of the squares' sum, which is a norm if they are real and no weight is negative.
    pub fn root(&self, squares: &[[Value; 2]], text: &str) -> Outcome {
        let root = |k: usize| {
            let squares =
                || squares.iter().map(|[weight, base]| (weight.element(k), base.element(k)));
            if squares()
                .all(|(weight, base)| weight.im.or(base.im).is_none() && weight.re.offset >= 0.0)
            {
                let parts = squares().map(|(weight, base)| {
                    self.times(Expr::constant(weight.re.offset.sqrt()), base.re)
                });
                return Ok(self.length(&parts.collect::<Result<Vec<_>, _>>()?)?.into());
            }
            let product =
                |(weight, base)| self.multiply_scalars(weight, self.multiply_scalars(base, base)?);
            let sum = self.fold(
                Fold::Sum,
                Collected(squares().map(product).collect::<Result<_, _>>()?),
                text,
            )?;
            self.function(Function::Sqrt, sum.element(0), text)
        };
        match common_shape(squares.iter().flatten(), text)? {
            None => root(0).map(Value::Scalar),
            Some(_) => {
                self.each_of_many(&squares.iter().flatten().collect::<Vec<_>>(), text, &root)
            }
        }
    }
}

/// The elements that a fold has taken so far.
#[derive(Debug, Default)]
pub struct Collected(Vec<Scalar>);

impl Collected {
    #[inline]
    pub fn push(&mut self, value: &Value) {
        if let Value::Scalar(scalar) = value {
            self.0.push(*scalar)
        } else {
            value.flatten(&mut self.0)
        }
    }
}
