//! The largest eigenvalue of a symmetric matrix as a node, with its kink rounded off on request.
//!
//! It is the greatest `⟨Z, A⟩` over the positive semidefinite `Z` of trace 1. With `½ width ‖Z −
//! centre‖²` taken off, the greatest `Z` has the eigenvectors of `A + width × centre`, and as its
//! shares those eigenvalues' heights above a common level.

use super::expr::Expr;
use super::routine::Bends;
use minimax_core::support::symmetric_eigen;
use nalgebra::DMatrix;

/// Eigenvalues this close, beside the largest magnitude, are equal but for rounding.
const TIED: f64 = 64.0 * f64::EPSILON;

#[derive(Clone, Debug)]
pub(crate) struct Spectral {
    /// The matrix without the entries that are arguments, and each argument's place in its lower half.
    constants: DMatrix<f64>,
    places: Vec<(usize, usize)>,
    centre: Option<DMatrix<f64>>,
    /// What the next centre is to be, whatever the point.
    suggested: Option<DMatrix<f64>>,
    width: f64,
    pub is_rounded: bool,
}

struct Spectrum {
    /// Largest first, and the shares of those that have one.
    values: Vec<f64>,
    vectors: DMatrix<f64>,
    shares: Vec<f64>,
    width: f64,
    top: f64,
}

/// The lower half of a matrix, row by row, with these arguments in their places.
pub(super) fn lower_half(
    constants: &DMatrix<f64>,
    places: &[(usize, usize)],
    arguments: &[Expr],
) -> Vec<Expr> {
    let mut matrix = constants.map(Expr::constant);
    places.iter().zip(arguments).for_each(|(&place, &argument)| matrix[place] = argument);
    (0..matrix.nrows())
        .flat_map(|i| (0..=i).map(move |j| (i, j)))
        .map(|place| matrix[place])
        .collect()
}

impl Spectral {
    pub fn new(constants: DMatrix<f64>, places: Vec<(usize, usize)>) -> Self {
        Self { constants, places, centre: None, suggested: None, width: 0.0, is_rounded: false }
    }

    fn spectrum(&self, arguments: &[f64], is_rounded: bool) -> Spectrum {
        let (mut matrix, n) = (self.constants.clone(), self.constants.nrows());
        self.places.iter().zip(arguments).for_each(|(&place, &value)| matrix[place] = value);
        matrix.fill_upper_triangle_with_lower_triangle();
        let (width, mut top) = (if is_rounded { self.width } else { 0.0 }, 0.0);
        if let Some(centre) = self.centre.as_ref().filter(|_| width > 0.0) {
            matrix += centre * width;
            top -= 0.5 * width * centre.norm_squared();
        }
        let Some(eigen) = symmetric_eigen(matrix) else {
            let (values, vectors) = (vec![f64::NAN; n], DMatrix::repeat(n, n, f64::NAN));
            return Spectrum { values, vectors, shares: vec![1.0], width, top: f64::NAN };
        };
        let mut order: Vec<usize> = (0..n).collect();
        order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
        let values: Vec<f64> = order.iter().map(|&k| eigen.eigenvalues[k]).collect();
        // The level is measured from the largest eigenvalue, so that a small width keeps its digits.
        let (mut count, mut level) = (1, -width);
        while count < n && values[count] - values[0] > level {
            level += (values[count] - values[0] - level) / (count + 1) as f64;
            count += 1;
        }
        let share =
            |value: &f64| if count == 1 { 1.0 } else { (value - values[0] - level) / width };
        let shares: Vec<f64> = values[..count].iter().map(share).collect();
        top +=
            values[0] + level + 0.5 * width * shares.iter().map(|share| share * share).sum::<f64>();
        Spectrum { values, vectors: eigen.eigenvectors.select_columns(&order), shares, width, top }
    }

    /// The derivatives of `uᵀ A v` for two eigenvectors.
    fn slopes(&self, spectrum: &Spectrum, first: usize, second: usize) -> Vec<f64> {
        let (u, v) = (spectrum.vectors.column(first), spectrum.vectors.column(second));
        let slope = |&(i, j): &(usize, usize)| u[i] * v[j] + if i == j { 0.0 } else { u[j] * v[i] };
        self.places.iter().map(slope).collect()
    }

    /// The gap between the two largest eigenvalues, and the largest magnitude.
    pub fn gap_and_size(&self, arguments: &[f64]) -> (f64, f64) {
        let values = self.spectrum(arguments, false).values;
        let size = values[0].abs().max(values[values.len() - 1].abs());
        (values.get(1).map_or(f64::INFINITY, |second| values[0] - second), size)
    }

    /// The lower half of its matrix, row by row, if it has these arguments.
    pub fn entries(&self, arguments: &[Expr]) -> Vec<Expr> {
        lower_half(&self.constants, &self.places, arguments)
    }

    /// Takes a positive semidefinite matrix of any trace, as a cone program holds it.
    pub fn suggest(&mut self, lower: &[f64]) {
        let entry = |i: usize, j: usize| {
            lower[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)]
                * if i == j { 1.0 } else { std::f64::consts::FRAC_1_SQRT_2 }
        };
        let order = self.constants.nrows();
        let matrix =
            (2 * lower.len() == order * (order + 1)).then(|| DMatrix::from_fn(order, order, entry));
        self.suggested = matrix.map(|matrix| &matrix / matrix.trace());
    }

    pub fn recentre(&mut self, arguments: &[f64], width: f64) {
        let Spectrum { vectors, shares, .. } = self.spectrum(arguments, self.is_rounded);
        let mut centre = DMatrix::zeros(vectors.nrows(), vectors.nrows());
        for (&share, vector) in shares.iter().zip(vectors.column_iter()) {
            centre.ger(share, &vector, &vector, 1.0);
        }
        let centre = self.suggested.take().unwrap_or(centre);
        self.centre = Some(centre).filter(|centre| centre.trace().is_finite());
        self.width = width;
    }

    pub fn value(&self, arguments: &[f64]) -> f64 {
        self.spectrum(arguments, self.is_rounded).top
    }

    pub fn partials(&self, arguments: &[f64], out: &mut [f64]) {
        let spectrum = self.spectrum(arguments, self.is_rounded);
        out.fill(0.0);
        for (k, share) in spectrum.shares.iter().enumerate() {
            out.iter_mut()
                .zip(self.slopes(&spectrum, k, k))
                .for_each(|(out, slope)| *out += share * slope);
        }
    }

    /// A sum of squares, by the divided differences of the shares (Lewis and Sendov 2001).
    pub fn hessian(&self, arguments: &[f64], weight: f64, out: &mut dyn Bends) {
        let spectrum = self.spectrum(arguments, self.is_rounded);
        let Spectrum { values, shares, width, .. } = &spectrum;
        let (count, n) = (shares.len(), values.len());
        let tied = TIED * values[0].abs().max(values[n - 1].abs());
        let own: Vec<Vec<f64>> = (0..count).map(|k| self.slopes(&spectrum, k, k)).collect();
        let mean = |j: usize| own.iter().map(|slopes| slopes[j]).sum::<f64>() / count as f64;
        let means: Vec<f64> = (0..arguments.len()).map(mean).collect();
        for i in 0..count {
            if count > 1 {
                let apart: Vec<f64> =
                    own[i].iter().zip(&means).map(|(own, mean)| own - mean).collect();
                out.product(weight / width, &apart, &apart);
            }
            for j in (i + 1..n).filter(|&j| j < count || values[i] - values[j] > tied) {
                let rate =
                    if j < count { width.recip() } else { shares[i] / (values[i] - values[j]) };
                let slopes = self.slopes(&spectrum, i, j);
                out.product(2.0 * weight * rate, &slopes, &slopes);
            }
        }
    }
}
