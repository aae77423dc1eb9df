//! A sum of products of affine formulas as a sum of squares, by Cholesky's method with pivoting.

use super::Lowering;
use crate::graph::expr::Expr;

/// The matrix is dense, so a form in more unknowns than this is not tested.
const MOST_UNKNOWNS: usize = 2000;

/// A factor, and the two that it multiplies.
pub(super) type Product = (f64, Expr, Expr);

impl Lowering<'_, '_> {
    /// Adds the formulas whose squares make up the sum, and returns the affine rest. There is none unless the form is
    /// positive semidefinite to within the rounding of its parts.
    pub(super) fn complete_squares(
        &mut self,
        products: &[Product],
        squares: &mut Vec<Expr>,
    ) -> Option<Expr> {
        let forms: Vec<_> = products
            .iter()
            .map(|&(factor, a, b)| (factor, [a, b].map(|one| self.coefficients(one))))
            .collect();
        let mut unknowns: Vec<u32> = forms
            .iter()
            .flat_map(|form| &form.1)
            .flat_map(|one| &one.0)
            .map(|slope| slope.0)
            .collect();
        unknowns.sort_unstable();
        unknowns.dedup();
        // The constant is one more unknown, which is never a pivot.
        let n = Some(unknowns.len()).filter(|&n| n <= MOST_UNKNOWNS)?;
        let (mut matrix, mut gross) = (vec![0.0; (n + 1) * (n + 1)], vec![0.0; n + 1]);
        for (factor, both) in &forms {
            let [a, b] = both.each_ref().map(|(slopes, constant)| {
                let placed = slopes
                    .iter()
                    .map(|&(j, slope)| (unknowns.partition_point(|&other| other < j), slope));
                placed.chain([(n, *constant)]).collect::<Vec<_>>()
            });
            for (&(i, a), &(j, b)) in
                a.iter().flat_map(|one| b.iter().map(move |other| (one, other)))
            {
                matrix[i * (n + 1) + j] += 0.5 * factor * a * b;
                matrix[j * (n + 1) + i] += 0.5 * factor * a * b;
                gross[i] += if i == j { (factor * a * b).abs() } else { 0.0 };
            }
        }
        let noise =
            |i: usize, j: usize| 8.0 * (n + 1) as f64 * f64::EPSILON * (gross[i] * gross[j]).sqrt();
        let mut left: Vec<usize> = (0..=n).collect();
        let formula = |own: &mut Self, entries: &[(usize, f64)]| {
            let part = |&(j, value): &(usize, f64)| {
                if j < n { Expr::of_node(unknowns[j]).times(value) } else { Expr::constant(value) }
            };
            own.out.atoms.sum(&entries.iter().map(part).collect::<Vec<_>>())
        };
        loop {
            let share = |&j: &usize| matrix[j * (n + 2)] / noise(j, j).max(f64::MIN_POSITIVE);
            let free = || left[..left.len() - 1].iter().copied();
            free().all(|j| share(&j) >= -1.0).then_some(())?;
            let Some(pivot) =
                free().max_by(|a, b| share(a).total_cmp(&share(b))).filter(|j| share(j) > 1.0)
            else {
                break;
            };
            let root = matrix[pivot * (n + 2)].sqrt();
            let row = left.iter().map(|&j| (j, matrix[pivot * (n + 1) + j] / root));
            let row: Vec<(usize, f64)> = row.filter(|entry| entry.1 != 0.0).collect();
            for &(i, a) in &row {
                row.iter().for_each(|&(j, b)| matrix[i * (n + 1) + j] -= a * b);
            }
            squares.push(formula(self, &row));
            left.retain(|&j| j != pivot);
        }
        let (free, is_noise) = (&left[..left.len() - 1], |i: usize, j: usize| {
            matrix[i * (n + 1) + j].abs() <= noise(i, j)
        });
        free.iter().all(|&i| free.iter().all(|&j| is_noise(i, j))).then_some(())?;
        let rest = left.iter().filter(|&&j| !is_noise(n, j));
        let rest: Vec<_> =
            rest.map(|&j| (j, matrix[n * (n + 1) + j] * if j < n { 2.0 } else { 1.0 })).collect();
        Some(formula(self, &rest))
    }
}
