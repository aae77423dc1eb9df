//! The cone of positive semidefinite matrices. Its scaling takes `S` to `T S Tᵀ`, and leaves the centre diagonal.

use crate::linalg::{axpy, symmetric_eigen};
use nalgebra::{DMatrix, DMatrixView};
use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

/// Of a matrix with so many entries in its lower triangle.
pub(super) fn order(length: usize) -> usize {
    (2 * length).isqrt()
}

pub(super) fn place(i: usize, j: usize) -> usize {
    i * (i + 1) / 2 + j
}

pub(super) fn triangle(order: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..order).flat_map(|i| (0..=i).map(move |j| (i, j)))
}

fn square(v: &[f64]) -> DMatrix<f64> {
    let entry = |i: usize, j: usize| {
        v[place(i.max(j), i.min(j))] * if i == j { 1.0 } else { FRAC_1_SQRT_2 }
    };
    DMatrix::from_fn(order(v.len()), order(v.len()), entry)
}

fn pack<'o>(matrix: &DMatrix<f64>, out: impl Iterator<Item = &'o mut f64>) {
    for ((i, j), out) in triangle(matrix.nrows()).zip(out) {
        *out = matrix[(j, i)] * if i == j { 1.0 } else { SQRT_2 };
    }
}

fn turn(w: &[f64]) -> DMatrixView<'_, f64> {
    DMatrixView::from_slice(w, w.len().isqrt(), w.len().isqrt())
}

/// To within the rounding of its diagonal.
pub(super) fn is_semidefinite(v: &[f64]) -> bool {
    let mut matrix = square(v);
    for i in 0..matrix.nrows() {
        matrix[(i, i)] += matrix.nrows() as f64 * f64::EPSILON * matrix[(i, i)] + f64::MIN_POSITIVE;
    }
    matrix.cholesky().is_some()
}

/// Writes the scaling, and turns the slacks into the centre.
pub(super) fn scale(s: &mut [f64], z: &[f64], w: &mut [f64]) -> Option<()> {
    let lower = square(z).cholesky()?.unpack();
    let product = symmetric_eigen(lower.transpose() * (square(s) * &lower))?;
    let mut turn = (lower * product.eigenvectors).transpose();
    s.fill(0.0);
    for (k, value) in product.eigenvalues.iter().enumerate() {
        s[place(k, k)] = Some(value.sqrt()).filter(|&root| root > 0.0)?;
        turn.row_mut(k).unscale_mut(value.sqrt().sqrt());
    }
    w.copy_from_slice(turn.as_slice());
    Some(())
}

pub(super) fn apply(w: &[f64], is_transposed: bool, v: &mut [f64]) {
    let (turn, back) = (turn(w).into_owned(), turn(w).transpose());
    let [left, right] = if is_transposed { [back, turn] } else { [turn, back] };
    pack(&(left * square(v) * right), v.iter_mut());
}

pub(super) fn aim(centre: &[f64], mu: f64, [a, b]: [&[f64]; 2], out: &mut [f64]) {
    let product = square(a) * square(b);
    let entry = |i: usize, j: usize| {
        let wanted = 2.0 * mu * f64::from(i == j) - product[(i, j)] - product[(j, i)];
        wanted / (centre[place(i, i)] + centre[place(j, j)])
    };
    pack(&DMatrix::from_fn(product.nrows(), product.nrows(), entry), out.iter_mut());
}

pub(super) fn closing_rate(centre: &[f64], u: &[f64]) -> f64 {
    let root = |k: usize| centre[place(k, k)].sqrt();
    let relative = square(u).map_with_location(|i, j, entry| entry / (root(i) * root(j)));
    symmetric_eigen(relative).map_or(f64::INFINITY, |eigen| -eigen.eigenvalues.min())
}

/// Scales each unknown's matrix. Most have few entries, so the first product goes by those.
pub(super) fn root(w: &[f64], rows: &mut [f64], width: usize) {
    let (back, n) = (turn(w).transpose(), w.len().isqrt());
    let (mut half, mut whole) = (DMatrix::zeros(n, n), DMatrix::zeros(n, n));
    for unknown in 0..width {
        half.fill(0.0);
        let mut add = |factor: f64, from: usize, to: usize| {
            axpy(factor, &w[from * n..][..n], &mut half.as_mut_slice()[to * n..][..n])
        };
        for ((i, j), &slope) in triangle(n).zip(rows[unknown..].iter().step_by(width)) {
            if slope != 0.0 && i == j {
                add(slope, i, i);
            } else if slope != 0.0 {
                add(FRAC_1_SQRT_2 * slope, i, j);
                add(FRAC_1_SQRT_2 * slope, j, i);
            }
        }
        whole.gemm(1.0, &half, &back, 0.0);
        pack(&whole, rows[unknown..].iter_mut().step_by(width));
    }
}
