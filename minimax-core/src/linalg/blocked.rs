//! Large dense algebra, cut into blocks so that nearly all the work is in nalgebra's matrix product,
//! which picks its vector instructions at run time. Its own factorisations are not blocked.
//!
//! Work is cut by its size alone, so the number of threads changes no bit.

use super::{add_all, axpy, dot, max_abs, small_cholesky, solve_lower};
use crate::clock::Deadline;
use nalgebra::{DMatrix, DMatrixView, DMatrixViewMut, Dyn};

/// Below this size blocks gain nothing.
pub(crate) const LEAST_BLOCKED: usize = 96;
/// The columns that a factorisation takes at a time, and the rows of a product in one task.
const PANEL: usize = 48;
const STRIPE: usize = 96;
const TILE: usize = 8;
/// So many stripes leave out most of an upper triangle, and more would only be packed more often.
const LOWER_STRIPES: usize = 3;
/// With a shorter side nalgebra uses a loop of its own, which indexes a strided view out of bounds.
const LEAST_SIDE: usize = 6;
/// The entries of a matrix that one task multiplies a vector by.
const TASK: usize = 1 << 16;

pub(crate) type View<'a> = DMatrixView<'a, f64, Dyn, Dyn>;

/// A matrix that is stored row by row.
pub(crate) fn by_rows(entries: &[f64], columns: usize) -> View<'_> {
    View::from_slice_with_strides(entries, entries.len() / columns, columns, columns, 1)
}

/// The transpose of the same.
pub(crate) fn transposed(entries: &[f64], columns: usize) -> View<'_> {
    View::from_slice_with_strides(entries, columns, entries.len() / columns, 1, columns)
}

/// Runs `work` on each numbered chunk, on all cores with the `parallel` feature.
fn for_each_chunk(all: &mut [f64], length: usize, work: impl Fn(usize, &mut [f64]) + Sync) {
    #[cfg(feature = "parallel")]
    if all.len() > length {
        use rayon::prelude::*;
        let chunks = all.par_chunks_mut(length).enumerate().rev();
        return chunks.with_max_len(1).for_each(|(k, chunk)| work(k, chunk));
    }
    all.chunks_mut(length).enumerate().for_each(|(k, chunk)| work(k, chunk));
}

/// Adds `factor a b` to the rows in `c`, from the column `first` on. With `is_lower`, most of what
/// is above the product's diagonal is left out.
fn add_product(
    c: &mut [f64],
    [stride, first]: [usize; 2],
    factor: f64,
    [a, b]: [View; 2],
    is_lower: bool,
) {
    // Even stripes leave no sliver, and a multiple of the kernel's tile wastes none of it.
    let rows = c.len() / stride;
    let count = rows.div_ceil(STRIPE).max(if is_lower {
        (rows / (3 * TILE)).min(LOWER_STRIPES)
    } else {
        0
    });
    let even = rows.div_ceil(count.max(1)).next_multiple_of(TILE).max(TILE);
    for_each_chunk(c, even * stride, |k, stripe| {
        let (top, height) = (k * even, stripe.len() / stride);
        let width = if is_lower { top + height } else { b.ncols() };
        if height.min(width).min(a.ncols()) < LEAST_SIDE {
            for (i, j) in (0..height).flat_map(|i| (0..width).map(move |j| (i, j))) {
                let sum: f64 = (0..a.ncols()).map(|k| a[(top + i, k)] * b[(k, j)]).sum();
                stripe[i * stride + first + j] += factor * sum;
            }
            return;
        }
        DMatrixViewMut::from_slice_with_strides_mut(&mut stripe[first..], height, width, stride, 1)
            .gemm(factor, &a.rows(top, height), &b.columns(0, width), 1.0);
    });
}

/// Adds `Σ weight row rowᵀ` to the lower triangle of `sum`, and spoils the upper one.
pub(crate) fn add_squares(
    sum: &mut [f64],
    stride: usize,
    rows: &[f64],
    weights: &[f64],
    room: &mut Vec<f64>,
) {
    /// So many rows stay in the cache between being weighted and being multiplied.
    const BATCH: usize = 512;
    let Some(width) = rows.len().checked_div(weights.len()) else { return };
    for (rows, weights) in rows.chunks(BATCH * width).zip(weights.chunks(BATCH)) {
        room.clear();
        for (row, weight) in rows.chunks_exact(width).zip(weights) {
            room.extend(row.iter().map(|entry| weight * entry));
        }
        let factors = [transposed(room, width), by_rows(rows, width)];
        add_product(&mut sum[..width * stride], [stride, 0], 1.0, factors, true);
    }
}

/// `aᵀ b`. nalgebra's own takes dot products at any size, and never its matrix product.
pub(crate) fn transpose_times(a: DMatrixView<f64>, b: &DMatrix<f64>) -> DMatrix<f64> {
    if a.ncols().min(b.ncols()) < 2 * LEAST_SIDE { a.tr_mul(b) } else { a.transpose() * b }
}

/// `out = A x`.
pub(crate) fn multiply_rows(a: &[f64], x: &[f64], out: &mut [f64]) {
    let count = TASK.div_ceil(x.len());
    for_each_chunk(out, count, |k, out| super::multiply(&a[k * count * x.len()..], x, out));
}

/// `out += Aᵀ weights`.
pub(crate) fn combine_rows(a: &[f64], weights: &[f64], out: &mut [f64]) {
    let (width, count) = (out.len(), TASK.div_ceil(out.len()));
    let mut sums = vec![0.0; width * weights.len().div_ceil(count)];
    for_each_chunk(&mut sums, width, |k, sum| {
        let (a, weights) = (&a[k * count * width..], &weights[k * count..]);
        add_all(count.min(weights.len()), |i| (weights[i], &a[i * width..][..width]), sum);
    });
    sums.chunks_exact(width).for_each(|sum| axpy(1.0, sum, out));
}

pub(super) fn cholesky(a: &mut [f64], n: usize, accept: impl Fn(usize, f64) -> bool) -> bool {
    let mut panel = Vec::new();
    for first in (0..n).step_by(PANEL) {
        let width = PANEL.min(n - first);
        let (block, below) = a[first * n..n * n].split_at_mut(width * n);
        if !small_cholesky(&mut block[first..], n, width, |i, pivot| accept(first + i, pivot)) {
            return false;
        }
        for_each_chunk(below, STRIPE * n, |_, rows| {
            rows.chunks_exact_mut(n)
                .for_each(|row| solve_lower(&block[first..], n, &mut row[first..][..width]));
        });
        panel.clear();
        below.chunks_exact(n).for_each(|row| panel.extend_from_slice(&row[first..][..width]));
        if !panel.is_empty() {
            add_product(
                below,
                [n, first + width],
                -1.0,
                [by_rows(&panel, width), transposed(&panel, width)],
                true,
            );
        }
    }
    true
}

/// The factors of a square matrix, with partial pivoting.
#[derive(Debug)]
pub(crate) struct Lu {
    factors: Vec<f64>,
    /// The row that each pivot was swapped with.
    swaps: Vec<usize>,
}

impl Lu {
    /// There are none if some pivot is at most `least`, or the time runs out.
    pub fn new(mut a: Vec<f64>, n: usize, least: f64, deadline: Deadline) -> Option<Self> {
        let (mut swaps, mut panel) = (Vec::with_capacity(n), Vec::new());
        for first in (0..n).step_by(PANEL) {
            if deadline.has_passed_at(n) {
                return None;
            }
            // The panel is factorised by columns, in which its long loops are contiguous.
            let (width, height) = (PANEL.min(n - first), n - first);
            panel.clear();
            panel.resize(width * height, 0.0);
            for (i, row) in a[first * n..].chunks_exact(n).enumerate() {
                (0..width).for_each(|k| panel[k * height + i] = row[first + k]);
            }
            for k in 0..width {
                let (earlier, later) = panel.split_at_mut(k * height);
                let (top, column) = later[..height].split_at_mut(k);
                for j in 0..k {
                    axpy(-top[j], &earlier[j * height..][j + 1..k], &mut top[j + 1..]);
                }
                add_all(k, |j| (-top[j], &earlier[j * height..][k..height]), column);
                let most = Some(max_abs(column)).filter(|&most| most > least)?;
                let pivot = k + column.iter().rposition(|entry| entry.abs() == most)?;
                swaps.push(first + pivot);
                if pivot != k {
                    let (above, below) = a.split_at_mut((first + pivot) * n);
                    above[(first + k) * n..][..n].swap_with_slice(&mut below[..n]);
                    panel.chunks_exact_mut(height).for_each(|column| column.swap(k, pivot));
                }
                let column = &mut panel[k * height..][k..height];
                super::scale(1.0 / column[0], &mut column[1..]);
            }
            for (i, row) in a[first * n..].chunks_exact_mut(n).enumerate() {
                (0..width).for_each(|k| row[first + k] = panel[k * height + i]);
            }
            let (block, below) = a[first * n..].split_at_mut(width * n);
            let rest = first + width;
            for i in 1..width {
                let (above, row) = block.split_at_mut(i * n);
                let (factors, row) = row[..n].split_at_mut(rest);
                add_all(i, |k| (-factors[first + k], &above[k * n..][rest..n]), row);
            }
            if rest < n {
                let lower =
                    View::from_slice_with_strides(&panel[width..], n - rest, width, 1, height);
                let upper = View::from_slice_with_strides(&block[rest..], width, n - rest, n, 1);
                add_product(below, [n, rest], -1.0, [lower, upper], false);
            }
        }
        super::all_finite(&a).then_some(Self { factors: a, swaps })
    }

    /// Solves `A x = b` in place.
    pub fn solve(&self, b: &mut [f64]) {
        self.swaps.iter().enumerate().for_each(|(k, &other)| b.swap(k, other));
        let rows = self.factors.chunks_exact(b.len()).enumerate();
        rows.clone().for_each(|(i, row)| b[i] -= dot(&row[..i], b));
        rows.rev().for_each(|(i, row)| b[i] = (b[i] - dot(&row[i + 1..], &b[i + 1..])) / row[i]);
    }

    /// Solves `Aᵀ x = b` in place.
    pub fn solve_transposed(&self, b: &mut [f64]) {
        let rows = self.factors.chunks_exact(b.len()).enumerate();
        for (i, row) in rows.clone() {
            b[i] /= row[i];
            axpy(-b[i], &row[i + 1..], &mut b[i + 1..]);
        }
        rows.rev().for_each(|(i, row)| axpy(-b[i], &row[..i], b));
        self.swaps.iter().enumerate().rev().for_each(|(k, &other)| b.swap(k, other));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;
    use nalgebra::DVector;

    fn random(count: usize) -> Vec<f64> {
        let mut random = Random::new(count as u64);
        (0..count).map(|_| random.signed()).collect()
    }

    #[test]
    fn the_factors_of_a_sum_of_squares_are_nalgebras() {
        for n in [1, 48, 97, 203] {
            let (rows, weights) =
                (random(600 * n), random(600).iter().map(|w| w + 1.5).collect::<Vec<_>>());
            let mut sum = vec![0.0; n * n];
            add_squares(&mut sum, n, &rows, &weights, &mut Vec::new());
            assert!(cholesky(&mut sum, n, |_, _| true));
            let a = DMatrix::from_row_slice(600, n, &rows);
            let expected = a.transpose() * DMatrix::from_diagonal(&weights.into()) * a;
            let found = DMatrix::from_row_slice(n, n, &sum).lower_triangle();
            assert!((found - expected.cholesky().unwrap().unpack()).amax() < 1e-11, "{n}");
        }
    }

    #[test]
    fn lu_solves_both_ways_and_refuses_a_singular_matrix() {
        for n in [1, 48, 97, 203] {
            let (entries, b) = (random(n * n), DVector::from_vec(random(n)));
            let (a, lu) = (
                DMatrix::from_row_slice(n, n, &entries),
                Lu::new(entries, n, 0.0, Deadline::default()).unwrap(),
            );
            let (mut x, mut y) = (b.clone(), b.clone());
            lu.solve(x.as_mut_slice());
            lu.solve_transposed(y.as_mut_slice());
            assert!((&a * x - &b).amax().max((a.tr_mul(&y) - b).amax()) < 1e-10, "{n}");
        }
        assert!(Lu::new(vec![1.0, 2.0, 2.0, 4.0], 2, 1e-12, Deadline::default()).is_none());
    }
}
