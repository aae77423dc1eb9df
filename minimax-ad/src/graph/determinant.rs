//! A determinant, and the logarithm of that of a positive definite matrix, as routines.

use super::entries::{Entries, Matrix, Slopes, add_product, unit};
use super::expr::Expr;
use super::routine::{Bends, Origin, Routine};
use crate::seeding::Seeds;
use minimax_core::support::Fault;
use nalgebra::{Complex, DMatrix};
use std::cell::Cell;

/// Its results are the real part and, of a complex matrix, the imaginary one.
pub(crate) struct Determinant(pub Entries);

/// Bases in which the matrix is diagonal, and the factor that they leave out of its determinant. Complete pivoting keeps
/// them bounded at a singular matrix too, where a determinant has derivatives as anywhere.
struct Diagonal {
    bases: [Matrix; 2],
    pivots: Vec<Complex<f64>>,
    factor: f64,
}

impl Diagonal {
    fn of(mut matrix: Matrix) -> Self {
        let n = matrix.nrows();
        let (mut left, mut right, mut factor) =
            (Matrix::identity(n, n), Matrix::identity(n, n), 1.0);
        for k in 0..n {
            let by = unit(matrix.row(k).camax());
            matrix.row_mut(k).scale_mut(by);
            (left[(k, k)].re, factor) = (by, factor / by);
        }
        for k in 0..n {
            let by = unit(matrix.column(k).camax());
            matrix.column_mut(k).scale_mut(by);
            (right[(k, k)].re, factor) = (by, factor / by);
        }
        let factors = matrix.full_piv_lu();
        let mut upper = factors.u();
        let pivots = Vec::from_iter(upper.diagonal().iter().copied());
        for (mut row, &pivot) in
            upper.row_iter_mut().zip(&pivots).filter(|one| *one.1 != Complex::ZERO)
        {
            row /= pivot;
        }
        upper.fill_diagonal(Complex::ONE);
        factors.p().permute_rows(&mut left);
        factors.l().solve_lower_triangular_unchecked_mut(&mut left);
        let mut inverse = Matrix::identity(n, n);
        upper.solve_upper_triangular_unchecked_mut(&mut inverse);
        factors.q().inv_permute_rows(&mut inverse);
        factor *= factors.p().determinant::<f64>() * factors.q().determinant::<f64>();
        Self { bases: [left, right * inverse], pivots, factor }
    }

    fn without(&self, left_out: &[usize]) -> Complex<f64> {
        let kept = self.pivots.iter().enumerate().filter(|one| !left_out.contains(&one.0));
        kept.map(|one| one.1).product::<Complex<f64>>() * self.factor
    }
}

impl Routine for Determinant {
    fn name(&self) -> &'static str {
        "det"
    }

    fn origin(&self) -> Origin {
        Origin::Library
    }

    fn results(&self) -> usize {
        1 + usize::from(self.0.is_complex)
    }

    fn values(&self, _: &mut Seeds, arguments: &[f64], out: &mut [f64]) {
        let value = Diagonal::of(self.0.at(arguments)).without(&[]);
        out.copy_from_slice(&[value.re, value.im][..out.len()]);
    }

    fn partials(&self, _: &mut Seeds, arguments: &[f64], out: &mut [f64]) {
        let diagonal = Diagonal::of(self.0.at(arguments));
        out.fill(0.0);
        for k in 0..self.0.order() {
            let cofactor = diagonal.without(&[k]);
            for (j, slope) in self.0.slopes(&diagonal.bases, k, k).into_iter().enumerate() {
                let (slope, rows) = (cofactor * slope, out.chunks_exact_mut(arguments.len()));
                rows.zip([slope.re, slope.im]).for_each(|(row, part)| row[j] += part);
            }
        }
    }

    fn hessian(&self, _: &mut Seeds, arguments: &[f64], weights: &[f64], out: &mut dyn Bends) {
        let diagonal = Diagonal::of(self.0.at(arguments));
        let weight = Complex::new(2.0 * weights[0], -2.0 * weights.get(1).unwrap_or(&0.0));
        let slopes = |i: usize, j: usize| -> Slopes { self.0.slopes(&diagonal.bases, i, j) };
        for (i, j) in (0..self.0.order()).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let factor = weight * diagonal.without(&[i, j]);
            add_product(factor, &slopes(i, i), &slopes(j, j), out);
            add_product(-factor, &slopes(i, j), &slopes(j, i), out);
        }
    }
}

/// Of a real symmetric matrix. It has no value unless that is positive definite.
pub(crate) struct LogDeterminant {
    /// The matrix without the entries that are arguments, and each argument's place in its lower half.
    constants: DMatrix<f64>,
    places: Vec<(usize, usize)>,
    text: &'static str,
    was_indefinite: Cell<bool>,
}

impl LogDeterminant {
    pub fn new(text: &'static str, constants: DMatrix<f64>, places: Vec<(usize, usize)>) -> Self {
        Self { constants, places, text, was_indefinite: Cell::new(false) }
    }

    /// Cholesky's factor, or NaNs.
    fn factor(&self, arguments: &[f64]) -> DMatrix<f64> {
        let (mut matrix, n) = (self.constants.clone(), self.constants.nrows());
        self.places.iter().zip(arguments).for_each(|(&place, &value)| matrix[place] = value);
        let diagonal = matrix.diagonal();
        // A pivot within its own rounding may as well be 0.
        let is_clear = |factor: &DMatrix<f64>| {
            (0..n).all(|k| factor[(k, k)].powi(2) > 4.0 * n as f64 * f64::EPSILON * diagonal[k])
        };
        let factor = matrix.cholesky().map(|factor| factor.unpack()).filter(is_clear);
        self.was_indefinite.set(self.was_indefinite.get() || factor.is_none());
        factor.unwrap_or_else(|| DMatrix::repeat(n, n, f64::NAN))
    }

    fn inverse_factor(&self, arguments: &[f64]) -> DMatrix<f64> {
        let mut inverse = DMatrix::identity(self.constants.nrows(), self.constants.nrows());
        self.factor(arguments).solve_lower_triangular_unchecked_mut(&mut inverse);
        inverse
    }
}

impl Routine for LogDeterminant {
    fn name(&self) -> &'static str {
        "det"
    }

    fn origin(&self) -> Origin {
        Origin::Library
    }

    fn results(&self) -> usize {
        1
    }

    fn values(&self, _: &mut Seeds, arguments: &[f64], out: &mut [f64]) {
        out[0] = self.factor(arguments).diagonal().iter().map(|pivot| 2.0 * pivot.ln()).sum();
    }

    fn partials(&self, _: &mut Seeds, arguments: &[f64], out: &mut [f64]) {
        let factor = self.inverse_factor(arguments);
        let inverse = factor.tr_mul(&factor);
        for (out, &(i, j)) in out.iter_mut().zip(&self.places) {
            *out = inverse[(i, j)] * if i == j { 1.0 } else { 2.0 };
        }
    }

    /// The second differential is minus the sum of the squares of `L⁻¹ dA L⁻ᵀ`.
    fn hessian(&self, _: &mut Seeds, arguments: &[f64], weights: &[f64], out: &mut dyn Bends) {
        let factor = self.inverse_factor(arguments);
        for (a, b) in (0..factor.nrows()).flat_map(|a| (0..=a).map(move |b| (a, b))) {
            let slope = |&(i, j): &(usize, usize)| {
                factor[(a, i)] * factor[(b, j)]
                    + if i == j { 0.0 } else { factor[(a, j)] * factor[(b, i)] }
            };
            let slopes: Vec<f64> = self.places.iter().map(slope).collect();
            out.product(-weights[0] * if a == b { 1.0 } else { 2.0 }, &slopes, &slopes);
        }
    }

    fn under_logarithm(&self, arguments: &[Expr]) -> Option<Vec<Expr>> {
        Some(super::spectral::lower_half(&self.constants, &self.places, arguments))
    }

    fn fault(&self) -> Option<Fault> {
        let message = format!("the matrix of `{}` is not positive definite", self.text);
        self.was_indefinite.get().then_some(Fault { message, is_fatal: false })
    }
}
