//! Eigenvalues and singular values.

use super::matrices::{Formulas, expect_square, real_form, separate};
use crate::bind::{Builder, Load};
use crate::graph::expr::Expr;
use crate::graph::poles::Poles;
use crate::graph::spectral::Spectral;
use crate::record::operation::Unfollowed;
use crate::value::parts::common_shape;
use crate::value::{Scalar, Shape, Value, invalid};
use minimax_core::Error;
use minimax_core::support::{Number, UNSYMMETRIC};
use minimax_functions::Function;
use nalgebra::DMatrix;

/// The place where a matrix is furthest from its mirror image, and by how much, unless that is only rounding.
pub(super) fn asymmetry(sample: &DMatrix<f64>) -> Option<((usize, usize), f64)> {
    let skew = sample - sample.transpose();
    let place = skew.iamax_full();
    (skew[place].abs() > UNSYMMETRIC * sample.amax()).then(|| (place, skew[place].abs()))
}

impl Builder<'_> {
    /// A symmetric or Hermitian matrix in its real form, and its values beside the start.
    fn symmetric(
        &self,
        matrix: &Value,
        is_complex: bool,
        text: &str,
    ) -> Result<(Formulas, DMatrix<f64>), Error> {
        let square = expect_square(matrix, text)?;
        let (n, matrix) = (square.shape.sizes().0, real_form(self, square, is_complex));
        let sample = self.sample(&matrix)?;
        let Some(((i, j), off)) = asymmetry(&sample) else { return Ok((matrix, sample)) };
        let kind = if square.is_complex() { "Hermitian" } else { "symmetric" };
        Err(invalid!(
            "`{text}` needs a {kind} matrix, and the elements [{0}][{1}] and [{1}][{0}] differ, by {2:.3} near the start; \
             write `(m + transpose(m)) / 2`, or use `sigma_max`",
            (i % n).min(j % n),
            (i % n).max(j % n),
            Number(off)
        ))
    }

    /// With a mass matrix `L Lᵀ` it is that of `L⁻¹ K L⁻ᵀ`.
    pub(super) fn max_eig(
        &self,
        function: Function,
        matrix: &Value,
        mass: Option<&Value>,
        text: &str,
    ) -> Result<Expr, Error> {
        let is_complex = [matrix].into_iter().chain(mass).any(Value::is_complex);
        let (mut formulas, _) = self.symmetric(matrix, is_complex, text)?;
        if let Some(mass) = mass {
            let (lower, sample) = self.symmetric(mass, is_complex, text)?;
            if lower.shape() != formulas.shape() {
                return Err(invalid!("the sizes in `{text}` differ: there is {matrix} and {mass}"));
            }
            if !self.is_forgiving()
                && sample.iter().all(|entry| entry.is_finite())
                && sample.cholesky().is_none()
            {
                return Err(invalid!(
                    "the second matrix of `{text}`, the mass, is not positive definite near the start; \
                     give every freedom some mass, or the unknowns a start where it has"
                ));
            }
            let factor = self.cholesky(lower)?;
            formulas = self.substituted(
                &factor,
                self.substituted(&factor, formulas, false)?.transpose(),
                true,
            )?;
            formulas = formulas.transpose();
        }
        self.largest_eigenvalue(function, &formulas)
    }

    /// An entry less the sum of some products, most of which are 0 in a banded matrix.
    fn less_products(
        &self,
        entry: Expr,
        pairs: impl Iterator<Item = (Expr, Expr)>,
    ) -> Result<Expr, Error> {
        let pairs: Vec<_> = pairs.filter(|(a, b)| !(a.is_zero() || b.is_zero())).collect();
        self.charge(pairs.len() as f64, Load::Parts)?;
        Ok(self.plus(entry, self.negative(self.products(pairs.into_iter())?)))
    }

    /// The lower factor, with the reciprocals of its diagonal.
    fn cholesky(&self, mut matrix: Formulas) -> Result<Formulas, Error> {
        for (i, j) in (0..matrix.nrows()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let rest = self
                .less_products(matrix[(i, j)], (0..j).map(|k| (matrix[(i, k)], matrix[(j, k)])))?;
            matrix[(i, j)] =
                if i == j { self.to_power(rest, -0.5)? } else { self.times(rest, matrix[(j, j)])? };
        }
        Ok(matrix)
    }

    /// Solves with such a factor for each column: wholly, or down to the diagonal.
    fn substituted(
        &self,
        factor: &Formulas,
        mut sides: Formulas,
        is_upper: bool,
    ) -> Result<Formulas, Error> {
        let n = factor.nrows();
        for (j, i) in
            (0..n).flat_map(|j| (0..if is_upper { j + 1 } else { n }).map(move |i| (j, i)))
        {
            let rest =
                self.less_products(sides[(i, j)], (0..i).map(|k| (factor[(i, k)], sides[(k, j)])))?;
            sides[(i, j)] = self.times(rest, factor[(i, i)])?;
        }
        Ok(sides)
    }

    /// The reciprocal of the largest of the inverse, which keeps the digits that `mᵀ m` would lose. A matrix that is not
    /// square has its pseudo-inverse in a corner of the inverse of `[[I, m], [mᴴ, 0]]`.
    pub(super) fn sigma_min(&self, matrix: &Value, text: &'static str) -> Result<Expr, Error> {
        let Some((rows, columns)) =
            common_shape([matrix], text)?.filter(|shape| !shape.is_line()).map(Shape::sizes)
        else {
            return self.norm(matrix);
        };
        let adjoint = || self.apply(Function::Conj, &[&self.transpose(matrix, text)?], text);
        if let (Value::Array(array), true) = (matrix, matrix.is_data()) {
            let data = real_form(self, array, array.is_complex()).map(|entry| entry.offset);
            let is_finite = !data.is_empty() && data.iter().all(|entry| entry.is_finite());
            return Ok(Expr::constant(if is_finite {
                data.singular_values().min()
            } else {
                f64::NAN
            }));
        }
        let inverse = match rows.cmp(&columns) {
            std::cmp::Ordering::Less => return self.sigma_min(&adjoint()?, text),
            std::cmp::Ordering::Equal => self.inverse(matrix, true, text)?,
            std::cmp::Ordering::Greater => {
                let (unit, zero) = (self.identity(rows)?, Value::real(0.0));
                let whole = Value::of_blocks(
                    &[vec![unit.clone(), matrix.clone()], vec![adjoint()?, zero]],
                    text,
                )?;
                let corner =
                    vec![Value::table(Shape::Matrix(columns, rows), vec![0.0; rows * columns])];
                let sides = Value::of_blocks(&[vec![unit], corner], text)?;
                self.solve(&whole, &sides, true, text)?.slice(rows as f64, None, text)?
            }
        };
        self.to_power(self.sigma_max(&inverse, text)?, -1.0)
    }

    pub(super) fn eig(&self, matrix: &Value, text: &str) -> Result<Value, Error> {
        let parts = self.of_entries(Function::Eig, expect_square(matrix, text)?, Poles::new)?;
        let values: Vec<Scalar> =
            parts.chunks(2).map(|pair| Scalar::complex(pair[0], pair[1])).collect();
        Ok(Value::array(Shape::Vector(values.len()), values))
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
}
