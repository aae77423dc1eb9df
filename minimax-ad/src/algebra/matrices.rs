//! Transposes, diagonals, norms and linear systems.

use super::determinants::MOST_EXPANDED;
use crate::bind::Builder;
use crate::bind::Load;
use crate::graph::expr::Expr;
use crate::graph::system::{System, inverse, singular};
use crate::record::operation::Unfollowed;
use crate::value::parts::common_shape;
use crate::value::{Array, Scalar, Shape, Value, invalid};
use minimax_core::Error;
use minimax_functions::Function;
use nalgebra::DMatrix;
use std::rc::Rc;

pub(super) type Formulas = DMatrix<Expr>;

/// A complex matrix acts on real and imaginary parts as the real one `[[re, -im], [im, re]]`.
pub(super) fn real_form(builder: &Builder, array: &Array, is_complex: bool) -> Formulas {
    let ((rows, columns), twice) = (array.shape.sizes(), 1 + usize::from(is_complex));
    DMatrix::from_fn(twice * rows, twice * columns, |i, j| {
        let entry = array.get(i % rows * columns + j % columns);
        match (i / rows, j / columns) {
            (0, 1) => builder.negative(entry.imaginary_part()),
            (1, 0) => entry.imaginary_part(),
            _ => entry.re,
        }
    })
}

pub(super) fn expect_square<'v>(matrix: &'v Value, text: &str) -> Result<&'v Array, Error> {
    match matrix {
        Value::Array(array)
            if array.shape.sizes().0 == array.shape.sizes().1 && array.shape.count() > 0 =>
        {
            Ok(array)
        }
        _ => Err(invalid!("`{text}` needs a square matrix, and has {matrix}")),
    }
}

/// A matrix's data, and the places and formulas of its other entries among those `wanted`.
pub(super) fn separate(
    matrix: &Formulas,
    wanted: fn(usize, usize) -> bool,
) -> (DMatrix<f64>, Vec<(usize, usize)>, Vec<Expr>) {
    let all = (0..matrix.nrows()).flat_map(|i| (0..matrix.ncols()).map(move |j| (i, j)));
    let places: Vec<_> =
        all.filter(|&(i, j)| wanted(i, j) && !matrix[(i, j)].is_constant()).collect();
    let formulas = places.iter().map(|&place| matrix[place]).collect();
    (matrix.map(|entry| entry.offset), places, formulas)
}

impl Builder<'_> {
    pub(super) fn transpose(&self, value: &Value, text: &str) -> Result<Value, Error> {
        let Some(shape) = common_shape([value], text)? else {
            return Ok(value.clone());
        };
        let (rows, columns) = shape.sizes();
        let turned = match shape {
            Shape::Vector(count) => Shape::Row(count),
            Shape::Row(count) => Shape::Vector(count),
            Shape::Matrix(..) => Shape::Matrix(columns, rows),
        };
        self.charge(2.0 * shape.count() as f64, Load::Parts)?;
        Ok(Value::array(
            turned,
            (0..shape.count()).map(|k| value.element(k % rows * columns + k / rows)).collect(),
        ))
    }

    /// The entries' values beside the start.
    pub(super) fn sample(&self, matrix: &Formulas) -> Result<DMatrix<f64>, Error> {
        self.charge((matrix.len() * matrix.nrows()) as f64 / 8.0, Load::Steps)?;
        let values = self.values_at_start(&self.smooth(matrix.as_slice())?, true);
        Ok(DMatrix::from_vec(matrix.nrows(), matrix.ncols(), values))
    }

    /// Unless it `may_be_singular`, a matrix that is so beside the start is an error.
    pub(super) fn solve(
        &self,
        matrix: &Value,
        right: &Value,
        may_be_singular: bool,
        text: &'static str,
    ) -> Result<Value, Error> {
        let square = expect_square(matrix, text)?;
        let (n, Value::Array(sides)) = (square.shape.sizes().0, right) else {
            return Err(invalid!(
                "`{text}` needs a vector or a matrix as its right side, and has {right}"
            ));
        };
        let (rows, columns) =
            if let Shape::Row(count) = sides.shape { (count, 1) } else { sides.shape.sizes() };
        if rows != n {
            return Err(invalid!("the sizes in `{text}` differ: there is {matrix} and {right}"));
        }
        if self.is_recording_slope() && n <= MOST_EXPANDED && !matrix.is_data() {
            return self.by_determinants(square, sides, columns);
        }
        let is_complex = square.is_complex() || sides.is_complex();
        let matrix = real_form(self, square, is_complex);
        let sample = self.sample(&matrix)?;
        let is_finite = sample.iter().all(|entry| entry.is_finite());
        let inverse = inverse(sample).filter(|_| is_finite);
        // At a sample of an interval, that is a pole for the search to find.
        if is_finite && inverse.is_none() && !(may_be_singular || self.is_forgiving()) {
            return Err(invalid!(
                "{}; check that no row is a combination of others, and that a structure is held in place",
                singular(text)
            ));
        }
        let mut all = vec![Scalar::from(Expr::constant(0.0)); n * columns];
        for column in 0..columns {
            let side = |i: usize| sides.get(i % n * columns + column);
            let side = |i: usize| if i < n { side(i).re } else { side(i).imaginary_part() };
            let y = self.solve_real(
                &matrix,
                inverse.as_ref(),
                &(0..matrix.nrows()).map(side).collect::<Vec<_>>(),
                text,
            )?;
            (0..n).for_each(|i| {
                all[i * columns + column] = Scalar { re: y[i], im: y.get(n + i).copied() }
            });
        }
        Ok(Value::array(sides.shape, all))
    }

    /// With a matrix of data the answer is linear in the right side, and needs no routine.
    fn solve_real(
        &self,
        matrix: &Formulas,
        inverse: Option<&DMatrix<f64>>,
        side: &[Expr],
        text: &'static str,
    ) -> Result<Vec<Expr>, Error> {
        let (n, is_data) = (side.len(), matrix.iter().all(|entry| entry.is_constant()));
        let is_linear =
            is_data && (self.is_recording_slope() || side.iter().all(|entry| entry.is_constant()));
        if self.is_tracing() && !is_linear {
            return Ok(vec![
                self.expr_of(self.unfollowed(Unfollowed::Builtin(Function::Solve)));
                n
            ]);
        }
        if let Some(inverse) = inverse.filter(|_| is_data) {
            self.charge((n * n) as f64, Load::Parts)?;
            let row = |i: usize| {
                self.products((0..n).map(|j| (Expr::constant(inverse[(i, j)]), side[j])))
            };
            return (0..n).map(row).collect();
        }
        let all = DMatrix::from_fn(n, n + 1, |i, j| if j < n { matrix[(i, j)] } else { side[i] });
        let (constants, places, formulas) = separate(&all, |_, _| true);
        if formulas.is_empty() {
            return Ok(vec![Expr::constant(f64::NAN); n]);
        }
        self.routine(Rc::new(System::new(text, constants, places)), &self.smooth(&formulas)?)
    }

    pub(super) fn inverse(
        &self,
        matrix: &Value,
        may_be_singular: bool,
        text: &'static str,
    ) -> Result<Value, Error> {
        let order = expect_square(matrix, text)?.shape.sizes().0;
        self.solve(matrix, &self.identity(order)?, may_be_singular, text)
    }

    pub(super) fn identity(&self, order: usize) -> Result<Value, Error> {
        self.charge((order as f64).powi(2), Load::Parts)?;
        let entries = (0..order * order).map(|k| f64::from(k.is_multiple_of(order + 1)));
        Ok(Value::table(Shape::Matrix(order, order), entries.collect()))
    }

    /// The matrix with a vector as its diagonal, or the diagonal of a matrix.
    pub(super) fn diagonal(&self, value: &Value, text: &str) -> Result<Value, Error> {
        let Some(shape) = common_shape([value], text)? else {
            return Err(invalid!("`{text}` needs a vector or a matrix, and has one number"));
        };
        if let Shape::Matrix(rows, columns) = shape {
            let all: Vec<Scalar> =
                (0..rows.min(columns)).map(|k| value.element(k * (columns + 1))).collect();
            return Ok(Value::array(Shape::Vector(all.len()), all));
        }
        let n = shape.count();
        self.charge(2.0 * (n as f64).powi(2), Load::Parts)?;
        let entry = |k: usize| {
            if k.is_multiple_of(n + 1) { value.element(k / n) } else { Expr::constant(0.0).into() }
        };
        Ok(Value::array(Shape::Matrix(n, n), (0..n * n).map(entry).collect()))
    }

    pub(super) fn norm(&self, value: &Value) -> Result<Expr, Error> {
        self.length(&value.parts().collect::<Vec<_>>())
    }

    /// Of a matrix it is the induced norm.
    pub(super) fn norm_of_order(
        &self,
        value: &Value,
        order: f64,
        text: &'static str,
    ) -> Result<Expr, Error> {
        let (rows, columns) = common_shape([value], text)?
            .filter(|shape| !shape.is_line())
            .map_or((0, 1), Shape::sizes);
        if order.is_nan()
            || order < 1.0
            || (rows > 0 && ![1.0, 2.0, f64::INFINITY].contains(&order))
        {
            return Err(invalid!(
                "the order in `{text}` is {order}; that of a vector's norm is 1 or more, and that of a matrix's is 1, 2 or `INFINITY`"
            ));
        }
        if order == 2.0 {
            return self.sigma_max(value, text);
        }
        let sizes = self.apply(Function::Abs, &[value], text)?.elements();
        let sum = |first: usize, step: usize, count: usize| {
            self.total(sizes[first..].iter().step_by(step).take(count).map(|size| size.re))
        };
        let sums = match order {
            _ if sizes.is_empty() => return Ok(Expr::constant(0.0)),
            1.0 => {
                (0..columns).map(|j| sum(j, columns, sizes.len())).collect::<Result<Vec<_>, _>>()?
            }
            f64::INFINITY => (0..sizes.len())
                .step_by(columns)
                .map(|first| sum(first, 1, columns))
                .collect::<Result<_, _>>()?,
            _ => {
                let powers = sizes
                    .iter()
                    .map(|size| self.to_power(size.re, order))
                    .collect::<Result<Vec<_>, _>>()?;
                return self.to_power(self.total(powers.into_iter())?, order.recip());
            }
        };
        self.greatest(&sums, text)
    }
}
