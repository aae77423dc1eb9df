//! Transposes, linear systems and eigenvalues.

use crate::bind::Builder;
use crate::bind::Load;
use crate::graph::expr::Expr;
use crate::graph::spectral::Spectral;
use crate::graph::system::{System, inverse, singular};
use crate::record::operation::Unfollowed;
use crate::value::parts::common_shape;
use crate::value::{Array, Scalar, Shape, Value, invalid};
use minimax_core::Error;
use minimax_core::support::Number;
use minimax_functions::Function;
use nalgebra::DMatrix;
use std::rc::Rc;

/// Mirrored entries may differ by this share of the largest, since their sums may run in other orders.
const UNSYMMETRIC: f64 = 1e-10;

type Formulas = DMatrix<Expr>;

/// A complex matrix acts on real and imaginary parts as the real one `[[re, -im], [im, re]]`.
fn real_form(builder: &Builder, array: &Array, is_complex: bool) -> Formulas {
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

fn expect_square<'v>(matrix: &'v Value, text: &str) -> Result<&'v Array, Error> {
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
fn separate(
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
    fn sample(&self, matrix: &Formulas) -> Result<DMatrix<f64>, Error> {
        self.charge((matrix.len() * matrix.nrows()) as f64 / 8.0, Load::Steps)?;
        let values = self.values_at_start(&self.smooth(matrix.as_slice())?, true);
        Ok(DMatrix::from_vec(matrix.nrows(), matrix.ncols(), values))
    }

    pub(super) fn solve(
        &self,
        matrix: &Value,
        right: &Value,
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
        let is_complex = square.is_complex() || sides.is_complex();
        let matrix = real_form(self, square, is_complex);
        let sample = self.sample(&matrix)?;
        let is_finite = sample.iter().all(|entry| entry.is_finite());
        let inverse = inverse(sample).filter(|_| is_finite);
        // At a sample of an interval, that is a pole for the search to find.
        if is_finite && inverse.is_none() && !self.is_forgiving() {
            return Err(invalid!(
                "{}; check its rows, and that the structure is held in place",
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
        if self.is_tracing() && !(is_data && side.iter().all(|entry| entry.is_constant())) {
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

    pub(super) fn max_eig(
        &self,
        function: Function,
        matrix: &Value,
        text: &str,
    ) -> Result<Expr, Error> {
        let square = expect_square(matrix, text)?;
        let (n, matrix) = (square.shape.sizes().0, real_form(self, square, square.is_complex()));
        let sample = self.sample(&matrix)?;
        let skew = &sample - sample.transpose();
        let (i, j) = skew.iamax_full();
        if skew[(i, j)].abs() > UNSYMMETRIC * sample.amax() {
            let kind = if square.is_complex() { "Hermitian" } else { "symmetric" };
            return Err(invalid!(
                "`{text}` needs a {kind} matrix, and the elements [{0}][{1}] and [{1}][{0}] differ, by {2:.3} near the start; \
                 write `(m + transpose(m)) / 2`, or use `sigma_max`",
                (i % n).min(j % n),
                (i % n).max(j % n),
                Number(skew[(i, j)].abs())
            ));
        }
        self.largest_eigenvalue(function, &matrix)
    }

    /// The largest eigenvalue of `[[0, mᵀ], [m, 0]]`.
    pub(super) fn sigma_max(&self, matrix: &Value, text: &str) -> Result<Expr, Error> {
        common_shape([matrix], text)?;
        let array = match matrix {
            Value::Array(array) if !array.shape.is_line() && array.shape.count() > 0 => array,
            _ => return self.norm(matrix),
        };
        let inner = real_form(self, array, array.is_complex());
        let (size, columns) = (inner.nrows() + inner.ncols(), inner.ncols());
        self.charge((size as f64).powi(3) / 8.0, Load::Steps)?;
        let entry = |i: usize, j: usize| {
            if i >= columns && j < columns { inner[(i - columns, j)] } else { Expr::constant(0.0) }
        };
        self.largest_eigenvalue(Function::SigmaMax, &DMatrix::from_fn(size, size, entry))
    }

    /// Of the symmetric matrix with this lower half.
    fn largest_eigenvalue(&self, function: Function, matrix: &Formulas) -> Result<Expr, Error> {
        let (constants, places, formulas) = separate(matrix, |i, j| i >= j);
        let spectral = Spectral::new(constants, places);
        match (formulas.is_empty(), self.is_tracing()) {
            (true, _) => Ok(Expr::constant(spectral.value(&[]))),
            (_, true) => Ok(self.expr_of(self.unfollowed(Unfollowed::Builtin(function)))),
            _ => self.eigenvalue(spectral, &formulas),
        }
    }

    pub(super) fn norm(&self, value: &Value) -> Result<Expr, Error> {
        self.length(&value.elements().into_iter().flat_map(Scalar::parts).collect::<Vec<_>>())
    }
}
