//! A basis in which the model responds to every coordinate independently.
//!
//! Units cannot mend unknowns that act nearly alike, as the coefficients of `1, t, t², ...` do. So
//! the gradients and the root of a Hessian are stacked into one matrix, and the coordinates are
//! recombined until its columns are orthogonal.

use super::{Halt, Iterate, Point, SLOPE_ROUNDING};
use crate::linalg::{all_finite, cholesky, dot_abs, max_abs, symmetric_eigen_until, triangle_of};
use crate::model::curvature::Rebased;
use nalgebra::{DMatrix, DVector};

/// A column is dependent if less than this share of it lies outside the others. A Hessian squares
/// that share, and convexifying it blurs what is smaller still. Without one, more will do.
const DEPENDENT: f64 = 1e-2;
const LINEARLY_DEPENDENT: f64 = 1e-4;
/// A Hessian in the user's unknowns shows about seven decades of stretch, and one from differences
/// one or two at a time.
const MOST_PASSES: usize = 8;
/// A coordinate's length is sought in steps of this factor, and at most so many.
const RESCALING: f64 = 4.0;
const MOST_RESCALINGS: usize = 48;
/// No coordinate is shorter than this share of the point, so that a step of 1 has three digits.
const RESOLVED: f64 = 1e3 * f64::EPSILON;

/// How the model responds to each coordinate.
struct Response {
    columns: DMatrix<f64>,
    /// How much of each column may be the error of the Hessian.
    errors: DVector<f64>,
}

/// What one pass of orthogonalisation found.
#[derive(PartialEq)]
enum Pass {
    Independent,
    Recombined,
    /// Some direction was lost in the Hessian's error, and is stretched on trust.
    Unsure,
}

impl Iterate<'_> {
    /// A cheap estimate: whether a few rows' gradients leave some unknown nearly dependent.
    pub fn looks_dependent(&mut self) -> bool {
        let n = self.shape.unknowns;
        let rows = self.sample_gradients(2);
        let mut gram = rows.transpose() * &rows;
        let diagonal = gram.diagonal();
        (0..n).filter(|&j| diagonal[j] == 0.0).for_each(|j| gram[(j, j)] = 1.0);
        !cholesky(gram.as_mut_slice(), n, |j, pivot| {
            pivot > LINEARLY_DEPENDENT.powi(2) * diagonal[j]
        })
    }

    /// Preconditions the coordinates if they are nearly dependent, and says whether it did. A step of 1 in
    /// any of them then changes the objective by about `variation`, or some row as much.
    pub fn precondition(&mut self, variation: f64, spare: &mut Point) -> Result<bool, Halt> {
        let n = self.shape.unknowns;
        if !self.jacobian.is_dense || n == 1 {
            return Ok(false);
        }
        let (mut changed, mut is_null) = (false, vec![false; n]);
        for pass in 1..=MOST_PASSES {
            let (response, mut basis) = (self.response()?, self.basis());
            let (found, felt) =
                self.orthogonalise(response, &mut basis, &is_null, pass < MOST_PASSES);
            self.check_faults()?;
            if found == Pass::Independent || !self.set_basis(&basis) {
                break;
            }
            if !std::mem::replace(&mut changed, true) {
                self.scale_rows(variation, spare)?;
            }
            self.linearize()?;
            let sizes = self.coordinates.sizes(&self.point.x);
            let mut length = 1.0;
            for k in felt {
                let natural = self.natural_length(k, length, spare)?;
                (length, is_null[k]) = (natural.unwrap_or(length), natural.is_none());
                let factor = natural.map_or(1.0 / self.stretch(&basis, k), |length| {
                    length.max(RESOLVED * sizes[k])
                });
                basis.column_mut(k).scale_mut(factor);
            }
            self.set_basis(&basis);
            self.linearize()?;
            // What so long a coordinate responds with may be only what it has kept of the others.
            let may_leak = !self.is_all_linear()
                && (0..n).any(|k| self.stretch(&basis, k).powi(2) * f64::EPSILON > 1.0);
            if found == Pass::Recombined && !may_leak {
                break;
            }
        }
        Ok(changed)
    }

    /// The length of step along one coordinate that changes some row by about 1. It is measured on
    /// the values, since a direction with next to no slope and curvature may soon gain both. The
    /// search starts from a `guess`. There is none for a null direction: one that the rows respond to by no
    /// more than the rounding of so long a step.
    fn natural_length(
        &mut self,
        k: usize,
        guess: f64,
        spare: &mut Point,
    ) -> Result<Option<f64>, Halt> {
        let (mut d, rows) = (vec![0.0; self.shape.unknowns], self.shape.rows());
        d[k] = 1.0;
        if self.is_all_linear() {
            let mut slopes = vec![0.0; self.shape.rows_and_bounds()];
            self.slopes(&d, &mut slopes);
            return Ok(Some(1.0 / max_abs(&slopes[..rows])).filter(|length| length.is_finite()));
        }
        let mut rounding = 0.0f64;
        for row in self.sample_rows(2) {
            let slot = self.load(row);
            self.jacobian.for_each_gross(slot, |j, size| {
                rounding = rounding.max(SLOPE_ROUNDING * size * d[j])
            });
        }
        let (mut length, mut was_short) = (guess, None);
        for _ in 0..MOST_RESCALINGS {
            let (mut change, mut is_confined) = (0.0f64, true);
            for t in [length, -length] {
                self.try_step(t, &d, None, spare)?;
                let changes = spare.values[..rows]
                    .iter()
                    .zip(&self.point.values)
                    .map(|(new, old)| (new - old).abs());
                change = changes.fold(change, f64::max).max(if spare.is_finite() {
                    0.0
                } else {
                    f64::INFINITY
                });
                is_confined &= self.shape.bound_rows().any(|row| {
                    spare.values[row] == 0.0
                        && self.coordinates.change(self.bound(row).0, &d) != 0.0
                });
            }
            let is_short = change < 1.0 && !is_confined;
            // A response that only the rounding of so long a step could account for is none.
            if is_short && length * rounding > 1.0 {
                break;
            }
            if was_short.replace(is_short) == Some(!is_short) {
                let is_distant = |x: &[f64]| {
                    x.iter()
                        .zip(&self.units.unknown)
                        .any(|(x, unit)| x.abs() > unit / LINEARLY_DEPENDENT)
                };
                let is_noise = is_distant(&spare.x) && self.is_noise(spare)?;
                return Ok((!is_noise).then_some(if is_short {
                    length
                } else {
                    length / RESCALING
                }));
            }
            length *= if is_short { RESCALING } else { 1.0 / RESCALING };
        }
        Ok(None)
    }

    /// Whether the last digits of a point are enough to change some row by as much as a natural step does.
    fn is_noise(&mut self, far: &Point) -> Result<bool, Halt> {
        let (rows, mut most) = (self.shape.rows(), 0.0f64);
        self.shake(far, |_, shaken| {
            most = (0..rows)
                .map(|row| (shaken.values[row] - far.values[row]).abs())
                .fold(most, f64::max)
        })?;
        Ok(most * RESCALING.powi(2) > 1.0)
    }

    /// The most units by which a coordinate moves any unknown.
    fn stretch(&self, basis: &DMatrix<f64>, k: usize) -> f64 {
        basis
            .column(k)
            .iter()
            .zip(&self.units.unknown)
            .fold(0.0, |most, (entry, unit)| most.max(entry.abs() / unit))
    }

    fn basis(&self) -> DMatrix<f64> {
        match self.shape.unknowns {
            n if self.coordinates.is_preconditioned() => {
                DMatrix::from_row_slice(n, n, &self.coordinates.basis)
            }
            _ => DMatrix::from_diagonal(&self.coordinates.diagonal.clone().into()),
        }
    }

    /// The derivatives must be taken again after this. Fails if the basis is singular.
    fn set_basis(&mut self, basis: &DMatrix<f64>) -> bool {
        let (n, mut regular) = (self.shape.unknowns, basis.clone());
        (0..n).filter(|&j| self.coordinates.is_fixed(j)).for_each(|j| regular[(j, j)] = 1.0);
        let Some(inverse) =
            regular.lu().try_inverse().filter(|inverse| all_finite(inverse.as_slice()))
        else {
            return false;
        };
        self.coordinates.basis = basis.transpose().data.into();
        self.coordinates.reaches =
            self.coordinates.basis.chunks_exact(n).map(crate::linalg::sum_abs).collect();
        self.coordinates.inverse = inverse.transpose().data.into();
        self.hessian.matrix.rebased = Some(Box::new(Rebased::new(&self.coordinates.basis, n)));
        self.position.fill(0.0);
        true
    }

    /// About `density` rows for each unknown, spread over the terms and over the constraints.
    pub(super) fn sample_rows(&self, density: usize) -> Vec<usize> {
        let most = density * (self.shape.unknowns + 2);
        let spread = |rows: std::ops::Range<usize>| rows.clone().step_by((rows.len() / most) | 1);
        spread(0..self.shape.terms).chain(spread(self.shape.constraints())).collect()
    }

    fn sample_gradients(&mut self, density: usize) -> DMatrix<f64> {
        let rows = self.sample_rows(density);
        let mut gradients = DMatrix::zeros(self.shape.unknowns, rows.len());
        for (k, row) in rows.into_iter().enumerate() {
            gradients.column_mut(k).copy_from_slice(self.gradient(row));
        }
        gradients.transpose()
    }

    fn response(&mut self) -> Result<Response, Halt> {
        let n = self.shape.unknowns;
        let mut rows = self.sample_gradients(16);
        let mut errors = DVector::zeros(n);
        // A norm near 0 bends without limit, over no distance at all. Where it holds nothing back, that says nothing.
        let has_kinks = self.task.functions.cones().is_some() && !self.y.support.is_empty();
        let mut curved = if has_kinks { self.y.support.clone() } else { self.sample_rows(16) };
        curved.retain(|&row| !self.is_linear(row));
        if !curved.is_empty() {
            self.evaluate_mean_hessian(curved.iter().copied(), curved.len())?;
            let hessian = DMatrix::from_column_slice(n, n, &self.hessian.matrix.dense);
            // Over a step of 1 the curvature changes the rows about as much as their slopes do.
            let weight = rows.amax().max(hessian.amax()).sqrt();
            errors = DVector::from_vec(self.hessian.rounding(n)) * weight;
            if let Some(eigen) = symmetric_eigen_until(hessian, self.task.deadline) {
                let roots = eigen.eigenvalues.map(|value| weight * value.abs().sqrt());
                rows = rows.insert_rows(0, n, 0.0);
                rows.rows_mut(0, n)
                    .copy_from(&(DMatrix::from_diagonal(&roots) * eigen.eigenvectors.transpose()));
            }
        }
        let columns = triangle_of(rows, self.task.deadline);
        self.check_faults().map(|()| Response { columns, errors })
    }

    /// Gram-Schmidt with pivoting on the response, done alike to the columns of `basis`. Also
    /// returns those that the model may respond to.
    fn orthogonalise(
        &self,
        response: Response,
        basis: &mut DMatrix<f64>,
        is_null: &[bool],
        may_guess: bool,
    ) -> (Pass, Vec<usize>) {
        let (n, Response { mut columns, errors }) = (self.shape.unknowns, response);
        let lengths: Vec<f64> = columns.column_iter().map(|column| column.norm()).collect();
        // The length of each of the user's own columns, which sets the rounding of a combination.
        let own: Vec<f64> = match self.coordinates.is_preconditioned() {
            true => {
                let inverse = DMatrix::from_row_slice(n, n, &self.coordinates.inverse);
                (&columns * inverse).column_iter().map(|column| column.norm()).collect()
            }
            false => (0..n).map(|j| lengths[j] / self.units.unknown[j]).collect(),
        };
        // An unknown that is on a bound is mixed into no other coordinate, which can then move freely.
        let mut on_bound = vec![false; n];
        for row in self.shape.bound_rows().filter(|&row| self.point.values[row] == 0.0) {
            on_bound[self.bound(row).0] = true;
        }
        let mut mixture = DMatrix::<f64>::identity(n, n);
        let (mut found, mut left): (_, Vec<usize>) = (Pass::Independent, (0..n).collect());
        left.retain(|&k| lengths[k] > 0.0 && !is_null[k] && !self.coordinates.is_fixed(k));
        let mut felt = left.clone();
        while !(left.is_empty() || self.task.deadline.has_passed_at(n)) {
            let rank =
                |&k: &usize| columns.column(k).norm() / lengths[k] - 2.0 * f64::from(on_bound[k]);
            let best = (0..left.len()).max_by(|&a, &b| rank(&left[a]).total_cmp(&rank(&left[b])));
            let k = left.swap_remove(best.unwrap_or(0));
            let pivot = columns.column(k).into_owned();
            let length = pivot.norm();
            let rounding = SLOPE_ROUNDING * dot_abs(basis.column(k).as_slice(), &own);
            let error = dot_abs(mixture.column(k).as_slice(), errors.as_slice());
            let stretch = self.stretch(basis, k);
            let factor = if length > rounding.max(error) {
                for &other in left.iter().filter(|_| !on_bound[k]) {
                    let share = pivot.dot(&columns.column(other)) / (length * length);
                    for matrix in [&mut columns, &mut *basis, &mut mixture] {
                        let (mut to, from) = matrix.columns_range_pair_mut(other, k);
                        to.axpy(-share, &from, 1.0);
                    }
                }
                if length < DEPENDENT * lengths[k] && found == Pass::Independent {
                    found = Pass::Recombined;
                }
                lengths[k] / length
            } else if may_guess && error > rounding && error < lengths[k] {
                found = Pass::Unsure;
                lengths[k] / error
            } else {
                // Nothing responds to this direction, and long steps along it would only cost digits.
                if stretch * LINEARLY_DEPENDENT > 1.0 && found == Pass::Independent {
                    found = Pass::Recombined;
                }
                felt.retain(|&other| other != k);
                1.0 / stretch
            };
            basis.column_mut(k).scale_mut(factor);
        }
        (found, felt)
    }
}

#[cfg(test)]
mod tests {
    use crate::iterate::sample::Sample;

    fn precondition(at: &mut super::Iterate) -> bool {
        at.precondition(1.0, &mut at.point.clone()).unwrap()
    }

    fn powers(degree: usize) -> Sample {
        let row = |k: usize| (0..=degree).map(|p| (1.0 + k as f64 / 40.0).powi(p as i32)).collect();
        Sample::linear((0..=40).map(|k| (row(k), 0.0)).collect())
    }

    #[test]
    fn powers_become_independent_and_are_then_left_alone() {
        let mut sample = powers(10);
        let mut at = sample.at(&[0.0; 11]);
        assert!(at.looks_dependent() && precondition(&mut at));
        assert!(!at.looks_dependent() && !precondition(&mut at));
        assert!(!precondition(&mut powers(2).at(&[0.0; 3])));
    }

    #[test]
    fn a_direction_that_nothing_responds_to_is_not_stretched() {
        let row = |t: f64| (vec![1.0, 1.0 + 1e-9 * t, 0.3], 0.0);
        let mut sample = Sample::linear(vec![row(0.0), row(1.0), row(2.0), row(3.0)]);
        let mut at = sample.at(&[0.0; 3]);
        assert!(precondition(&mut at));
        assert!((0..3).all(|j| at.coordinates.reaches()[j] < 1e11), "{:?}", at.coordinates);
    }
}
