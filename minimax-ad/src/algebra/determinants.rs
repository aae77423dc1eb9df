//! Determinants and their logarithms.

use super::eigenvalues::asymmetry;
use super::matrices::{expect_square, real_form, separate};
use crate::bind::{Builder, Load};
use crate::graph::determinant::{Determinant, LogDeterminant};
use crate::graph::entries::{Entries, Matrix};
use crate::graph::expr::Expr;
use crate::graph::routine::Routine;
use crate::record::operation::{Unary, Unfollowed};
use crate::value::{Array, Scalar, Value};
use minimax_core::Error;
use minimax_functions::Function;
use nalgebra::Complex;
use std::rc::Rc;

/// A record has a determinant up to this order, as the sum over its permutations.
pub(super) const MOST_EXPANDED: usize = 5;

impl<'a> Builder<'a> {
    /// The results of a routine on a square matrix.
    pub(super) fn of_entries<R: Routine + 'a>(
        &self,
        function: Function,
        square: &Array,
        make: impl FnOnce(Entries) -> R,
    ) -> Result<Vec<Expr>, Error> {
        let (n, mut places, mut formulas) = (square.shape.sizes().0, Vec::new(), Vec::new());
        self.charge((n as f64).powi(3) / 8.0, Load::Steps)?;
        let constants = Matrix::from_fn(n, n, |i, j| {
            let entry = square.get(i * n + j);
            for (k, part) in entry.parts().enumerate().filter(|part| !part.1.is_constant()) {
                places.push((i, j, k == 1));
                formulas.push(part);
            }
            Complex::new(entry.re.offset, entry.imaginary_part().offset)
        });
        let routine = make(Entries { constants, places, is_complex: square.is_complex() });
        if formulas.is_empty() {
            let mut values = vec![0.0; routine.results()];
            routine.values(&mut Default::default(), &[], &mut values);
            return Ok(values.into_iter().map(Expr::constant).collect());
        }
        if self.is_tracing() {
            return Ok(vec![
                self.expr_of(self.unfollowed(Unfollowed::Builtin(function)));
                routine.results()
            ]);
        }
        self.routine(Rc::new(routine), &self.smooth(&formulas)?)
    }

    pub(super) fn determinant(&self, matrix: &Value, text: &'static str) -> Result<Scalar, Error> {
        let square = expect_square(matrix, text)?;
        let n = square.shape.sizes().0;
        if self.is_tracing() && n <= MOST_EXPANDED {
            return self.minor(square, &Vec::from_iter(0..n));
        }
        let parts = self.of_entries(Function::Det, square, Determinant)?;
        if !(self.is_tracing() || parts[0].is_constant()) {
            self.note_determinant(parts[0], matrix, text);
        }
        Ok(Scalar { re: parts[0], im: parts.get(1).copied() })
    }

    /// Solves a small system by Cramer's rule, which a record can follow.
    pub(super) fn by_determinants(
        &self,
        square: &Array,
        sides: &Array,
        columns: usize,
    ) -> Result<Value, Error> {
        let (n, all) = (square.shape.sizes().0, Vec::from_iter(0..square.shape.sizes().0));
        let determinant = self.minor(square, &all)?;
        let element = |k: usize| {
            let entry = |j: usize| {
                if j % n == k / columns {
                    sides.get(j / n * columns + k % columns)
                } else {
                    square.get(j)
                }
            };
            let replaced = Value::array(square.shape, (0..n * n).map(entry).collect());
            self.divide_scalars(self.minor(expect_square(&replaced, "")?, &all)?, determinant)
        };
        Ok(Value::array(sides.shape, (0..n * columns).map(element).collect::<Result<_, _>>()?))
    }

    /// Of these columns, and as many of the last rows.
    fn minor(&self, square: &Array, columns: &[usize]) -> Result<Scalar, Error> {
        let (n, mut sum) =
            (square.shape.sizes().0, Scalar::from(Expr::constant(f64::from(columns.is_empty()))));
        for (k, &column) in columns.iter().enumerate() {
            let rest = self.minor(square, &[&columns[..k], &columns[k + 1..]].concat())?;
            let product =
                self.multiply_scalars(square.get((n - columns.len()) * n + column), rest)?;
            sum = self
                .add_scalars(sum, if k % 2 == 0 { product } else { self.negate_scalar(product) });
        }
        Ok(sum)
    }

    /// A function of one real number. A logarithm sees a sum of exponentials or a determinant as a whole.
    #[inline]
    pub(super) fn real_function(&self, function: Unary, a: Expr) -> Result<Expr, Error> {
        let is_logarithm =
            matches!(function, Unary::Ln | Unary::Log2 | Unary::Log10) && !a.is_constant();
        let Some((matrix, text)) = is_logarithm.then(|| self.determinant_of(a)).flatten() else {
            return self.unary(function, a);
        };
        let square = expect_square(&matrix, text)?;
        let matrix = real_form(self, square, square.is_complex());
        if asymmetry(&self.sample(&matrix)?).is_some() {
            return self.unary(function, a);
        }
        let (constants, places, formulas) = separate(&matrix, |i, j| i >= j);
        let whole = self.routine(
            Rc::new(LogDeterminant::new(text, constants, places)),
            &self.smooth(&formulas)?,
        )?[0];
        // The real form has each eigenvalue twice.
        let logarithm = whole.times(if square.is_complex() { 0.5 } else { 1.0 }).plus(a.scale.ln());
        Ok(logarithm.times(function.apply(std::f64::consts::E)))
    }

    /// The natural logarithm, as such a function.
    pub fn logarithm(&self, a: Expr) -> Result<Expr, Error> {
        self.expect_finite_expr(a)?;
        self.real_function(Unary::Ln, a)
    }
}
