//! The cone of positive semidefinite matrices, with all their entries. `W⁻ᵀ` takes `S` to `T S Tᵀ`, and
//! leaves the centre diagonal. A scaling holds `T`, and then a factor on it all.

use super::scaling::{Algebra, Squares};
use crate::linalg::symmetric_eigen;
use nalgebra::DMatrix;

pub(super) struct Matrix;

fn square(entries: &[f64]) -> DMatrix<f64> {
    let order = entries.len().isqrt();
    DMatrix::from_column_slice(order, order, &entries[..order * order])
}

impl Algebra for Matrix {
    fn extremes(&self, v: &[f64]) -> Option<(f64, f64)> {
        symmetric_eigen(square(v)).map(|eigen| (eigen.eigenvalues.min(), eigen.eigenvalues.max()))
    }

    fn scale(&self, s: &[f64], y: &[f64], w: &mut [f64], centre: &mut [f64]) -> Option<()> {
        let lower = square(y).cholesky()?.unpack();
        let product = symmetric_eigen(lower.tr_mul(&(square(s) * &lower)))?;
        let mut turn = (lower * product.eigenvectors).transpose();
        centre.fill(0.0);
        for (k, value) in product.eigenvalues.iter().enumerate() {
            centre[k * (turn.nrows() + 1)] = Some(value.sqrt()).filter(|&root| root > 0.0)?;
            turn.row_mut(k).unscale_mut(value.sqrt().sqrt());
        }
        w[..s.len()].copy_from_slice(turn.as_slice());
        w[s.len()] = 1.0;
        Some(())
    }

    fn apply_inverse(&self, w: &[f64], is_dual: bool, v: &mut [f64]) {
        let turn = square(&w[..v.len()]);
        let turn = if is_dual { turn.transpose() } else { turn };
        let mut turned = &turn * square(v) * turn.transpose() * w[v.len()];
        turned.fill_upper_triangle_with_lower_triangle();
        v.copy_from_slice(turned.as_slice());
    }

    fn aim(&self, centre: &[f64], mu: f64, [a, b]: [&[f64]; 2], out: &mut [f64]) {
        let (centre, product) = (square(centre), square(a) * square(b));
        let entry = |i: usize, j: usize| {
            let wanted = 2.0 * mu * f64::from(i == j) - product[(i, j)] - product[(j, i)];
            wanted / (centre[(i, i)] + centre[(j, j)])
        };
        out.copy_from_slice(DMatrix::from_fn(centre.nrows(), centre.nrows(), entry).as_slice());
    }

    fn closing_rate(&self, centre: &[f64], u: &[f64]) -> f64 {
        let order = u.len().isqrt();
        let root = |k: usize| centre[k * (order + 1)].sqrt();
        let relative: Vec<f64> =
            (0..u.len()).map(|k| u[k] / (root(k / order) * root(k % order))).collect();
        self.extremes(&relative).map_or(f64::INFINITY, |(least, _)| -least)
    }

    fn add_squares(&self, w: &[f64], normals: &[&[f64]], on_level: f64, out: &mut Squares) {
        let (order, n) = (normals.len().isqrt(), out.width - 1);
        let slope = |entry: usize, j: usize| match j == n {
            true => on_level * f64::from(entry.is_multiple_of(order + 1)),
            false => normals[entry].get(j).copied().unwrap_or(0.0),
        };
        let mut scaled = DMatrix::from_fn(normals.len(), n + 1, slope);
        for column in scaled.as_mut_slice().chunks_exact_mut(normals.len()) {
            self.apply_inverse(w, false, column);
        }
        for (i, j) in (0..order).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let row = (0..n).map(|k| scaled[(i * order + j, k)]);
            out.push(if i == j { 1.0 } else { 2.0 }, row, scaled[(i * order + j, n)]);
        }
    }
}
