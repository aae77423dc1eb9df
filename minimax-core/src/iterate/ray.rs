//! Turning a rough way out into a direction of recession, to its last digits.

use super::{Halt, Iterate};
use crate::linalg::{all_finite, axpy, dot, max_abs, symmetric_eigen_until};
use nalgebra::{DMatrix, DVector};

/// Each pass gains as many digits as the Hessian has.
const PASSES: usize = 4;
/// Curvature below this share of the largest may be the ray's own, and is left alone.
const STIFF: f64 = 1e-10;

impl Iterate<'_> {
    /// Along a ray the curved rows' gradients stay as they are, and no linear row is broken. This is iterative
    /// refinement on both conditions. The ray is in the user's unknowns, and the iterate must be dense.
    pub fn straighten(&mut self, ray: &mut [f64]) -> Result<(), Halt> {
        let (n, shape, x) = (ray.len(), self.shape, self.point.x.clone());
        let mut curved = self.sample_rows(16);
        curved.retain(|&row| !self.is_linear(row));
        self.evaluate_mean_hessian(curved.iter().copied(), curved.len())?;
        let hessian = DMatrix::from_column_slice(n, n, &self.hessian.matrix.dense);
        let (t, mut held) = (max_abs(&x).max(1.0) / max_abs(ray), Vec::new());
        for _ in 0..PASSES {
            let far: Vec<f64> = x.iter().zip(&*ray).map(|(x, along)| x + t * along).collect();
            if !(0..n).all(|j| (self.task.lower[j]..=self.task.upper[j]).contains(&far[j])) {
                break;
            }
            let mut error = DVector::from_vec(self.mean_gradient_change(&curved, &far)) / t;
            let mut matrix = hessian.clone();
            for row in shape.constraints() {
                if !self.is_linear(row) {
                    continue;
                }
                let (mut slope, factor) = (0.0, self.units.factor(row));
                self.for_each_user_slope(row, |j, value| slope += factor * value * ray[j]);
                held.extend(
                    (shape.excess(row, slope) > 0.0 && !held.contains(&row)).then_some(row),
                );
                if held.contains(&row) {
                    let normal = DVector::from_column_slice(self.gradient(row));
                    let weight = hessian.amax() / dot(normal.as_slice(), normal.as_slice());
                    matrix.ger(weight, &normal, &normal, 1.0);
                    error.axpy(weight * slope, &normal, 1.0);
                }
            }
            let Some(eigen) = symmetric_eigen_until(matrix, self.task.deadline)
                .filter(|_| all_finite(error.as_slice()))
            else {
                break;
            };
            let (mut step, least) = (vec![0.0; n], STIFF * eigen.eigenvalues.amax());
            for (vector, &value) in eigen
                .eigenvectors
                .column_iter()
                .zip(&eigen.eigenvalues)
                .filter(|pair| pair.1.abs() > least)
            {
                axpy(vector.dot(&error) / value, vector.as_slice(), &mut step);
            }
            (0..n).for_each(|j| ray[j] -= self.coordinates.change(j, &step));
        }
        self.check_faults()
    }
}
