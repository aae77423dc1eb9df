//! Small dense routines that work in place, for loops that may not allocate; large ones; and a
//! sparse system.
//! Dense matrices are square, row by row, in slices.

mod basis;
pub(crate) mod blocked;
mod border;
mod eigen;
mod krylov;
pub(crate) mod ldl;
pub(crate) mod rank;
mod sparse;
mod wide;

pub(crate) use basis::Basis;
pub use eigen::symmetric_eigen;
pub(crate) use eigen::{Eigen, symmetric_eigen_until};
pub(crate) use sparse::SparseSystem;

/// `vec![0.0; length]`. That asks for zeroed memory, which glibc does not take from its cache of
/// small blocks, and a small solve makes some fifty such vectors.
#[inline(never)]
pub fn zeros(length: usize) -> Vec<f64> {
    const ZEROS: [f64; 120] = [0.0; 120];
    ZEROS
        .get(..length)
        .map_or_else(|| vec![0.0; length], |zeros| std::hint::black_box(zeros).to_vec())
}

/// The dot product.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    match a.len().min(b.len()) {
        length @ wide::LONG.. => wide::dot(&a[..length], b),
        _ => sum_of_pairs([0.0; 4], a, b, |a, b| a * b),
    }
}

/// Independent partial sums let it vectorise, in an order that is fixed.
#[inline(always)]
fn sum_of_pairs(mut sums: [f64; 4], a: &[f64], b: &[f64], part: impl Fn(f64, f64) -> f64) -> f64 {
    let length = a.len().min(b.len());
    let ((a4, a_rest), (b4, b_rest)) = (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    for (a, b) in a4.iter().zip(b4) {
        for k in 0..4 {
            sums[k] += part(a[k], b[k]);
        }
    }
    let mut sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    for (a, b) in a_rest.iter().zip(b_rest) {
        sum += part(*a, *b);
    }
    sum
}

/// `y += a * x`.
#[inline]
pub(crate) fn axpy(a: f64, x: &[f64], y: &mut [f64]) {
    if let length @ wide::LONG.. = x.len().min(y.len()) {
        return wide::axpy(a, &x[..length], &mut y[..length]);
    }
    for (y, x) in y.iter_mut().zip(x) {
        *y += a * x;
    }
}

/// Adds so many multiples of vectors to `y`, four in a pass.
#[inline]
pub(crate) fn add_all<'v>(
    count: usize,
    mut part: impl FnMut(usize) -> (f64, &'v [f64]),
    y: &mut [f64],
) {
    for k in 0..count % 4 {
        let (factor, x) = part(k);
        axpy(factor, x, y);
    }
    for k in (count % 4..count).step_by(4) {
        let parts = [part(k), part(k + 1), part(k + 2), part(k + 3)];
        if parts.iter().any(|part| part.0 != 0.0) {
            wide::add_four(parts, y);
        }
    }
}

#[inline]
pub(crate) fn norm(x: &[f64]) -> f64 {
    dot(x, x).sqrt()
}

/// The largest magnitude, ignoring NaN.
#[inline]
pub(crate) fn max_abs(x: &[f64]) -> f64 {
    let greater = |most: f64, value: &f64| if value.abs() > most { value.abs() } else { most };
    let (chunks, rest) = x.as_chunks::<8>();
    let most = rest.iter().fold(0.0, greater);
    if chunks.is_empty() {
        return most;
    }
    let lanes = chunks
        .iter()
        .fold([most; 8], |lanes, chunk| std::array::from_fn(|k| greater(lanes[k], &chunk[k])));
    lanes.iter().fold(0.0, greater)
}

#[inline]
pub(crate) fn all_finite(x: &[f64]) -> bool {
    x.iter().fold(true, |finite, value| finite & value.is_finite())
}

/// The position and value of the first largest entry; the value is NaN if any entry is.
pub(crate) fn largest(x: &[f64]) -> (usize, f64) {
    // Two passes that vectorise are quicker on a grid than one that branches.
    if x.len() >= 256 && all_finite(x) {
        let (chunks, rest) = x.as_chunks::<8>();
        let greater = |a: f64, b: f64| if b > a { b } else { a };
        let lanes = chunks
            .iter()
            .fold(chunks[0], |most, chunk| std::array::from_fn(|k| greater(most[k], chunk[k])));
        let most = lanes.iter().chain(rest).copied().fold(lanes[0], greater);
        return (x.iter().position(|&value| value == most).unwrap_or(0), most);
    }
    let mut best = (0, f64::NEG_INFINITY);
    for (i, &value) in x.iter().enumerate() {
        if value > best.1 || value.is_nan() {
            best = (i, value);
        }
    }
    best
}

/// `out = A x`.
pub(crate) fn multiply(a: &[f64], x: &[f64], out: &mut [f64]) {
    out.iter_mut().zip(a.chunks_exact(x.len())).for_each(|(out, row)| *out = dot(row, x));
}

/// `Σ |a b|`: the size of what cancels in a dot product.
pub(crate) fn dot_abs(a: &[f64], b: &[f64]) -> f64 {
    sum_of_pairs([0.0; 4], a, b, |a, b| (a * b).abs())
}

pub(crate) fn sum_abs(a: &[f64]) -> f64 {
    sum_of_pairs([0.0; 4], a, a, |a, _| a.abs())
}

pub(crate) fn scale(factor: f64, x: &mut [f64]) {
    x.iter_mut().for_each(|entry| *entry *= factor);
}

pub(crate) fn add_to_diagonal(a: &mut [f64], n: usize, value: f64) {
    a.iter_mut().step_by(n + 1).for_each(|entry| *entry += value);
}

/// `xᵀ A x`.
pub(crate) fn quadratic_form(a: &[f64], x: &[f64]) -> f64 {
    a.chunks_exact(x.len()).zip(x).map(|(row, xi)| xi * dot(row, x)).sum()
}

/// Overwrites the lower triangle with its Cholesky factor, and may spoil the upper one. Fails if
/// `accept(i, pivot)` does.
pub(crate) fn cholesky(a: &mut [f64], n: usize, accept: impl Fn(usize, f64) -> bool) -> bool {
    if n < blocked::LEAST_BLOCKED {
        small_cholesky(a, n, n, accept)
    } else {
        blocked::cholesky(a, n, accept)
    }
}

fn small_cholesky(
    a: &mut [f64],
    stride: usize,
    n: usize,
    accept: impl Fn(usize, f64) -> bool,
) -> bool {
    // By columns, so that no division waits for the one before.
    for j in 0..n {
        let (row, below) = a[j * stride..].split_at_mut(j + 1);
        let pivot = row[j] - dot(&row[..j], &row[..j]);
        if !(pivot > 0.0 && accept(j, pivot)) {
            return false;
        }
        row[j] = pivot.sqrt();
        for i in 1..n - j {
            let other = &mut below[i * stride - (j + 1)..][..=j];
            other[j] = (other[j] - dot(&other[..j], &row[..j])) / row[j];
        }
    }
    true
}

/// The triangle of a QR factorisation by reflections. It is worth nothing once the time is up.
pub(crate) fn triangle_of(
    mut a: nalgebra::DMatrix<f64>,
    deadline: crate::clock::Deadline,
) -> nalgebra::DMatrix<f64> {
    let (rows, columns) = a.shape();
    for k in (0..rows.min(columns)).take_while(|_| !deadline.has_passed_at(columns)) {
        let (done, rest) = a.as_mut_slice().split_at_mut((k + 1) * rows);
        let mirror = &mut done[k * rows + k..];
        let length = -norm(mirror).copysign(mirror[0]);
        mirror[0] -= length;
        for column in rest.chunks_exact_mut(rows).filter(|_| length != 0.0) {
            axpy(dot(mirror, &column[k..]) / length / mirror[0], mirror, &mut column[k..]);
        }
        mirror[0] = length;
    }
    a.rows(0, rows.min(columns)).upper_triangle()
}

/// Solves `L x = b` in place, for a lower triangle with rows `stride` apart.
#[inline]
pub(crate) fn solve_lower(l: &[f64], stride: usize, b: &mut [f64]) {
    let Some(first) = b.first_mut() else { return };
    *first /= l[0];
    // The newest entry is kept out of the dot product, which then need not wait for it.
    let mut newest = *first;
    for i in 1..b.len() {
        let row = &l[i * stride..][..=i];
        newest = (b[i] - dot(&row[..i - 1], &b[..i - 1]) - row[i - 1] * newest) / row[i];
        b[i] = newest;
    }
}

/// Solves `Lᵀ x = b` in place, for a lower triangle with rows `stride` apart.
#[inline]
pub(crate) fn solve_lower_transposed(l: &[f64], stride: usize, b: &mut [f64]) {
    for i in (0..b.len()).rev() {
        b[i] /= l[i * stride + i];
        axpy(-b[i], &l[i * stride..][..i], &mut b[..i]);
    }
}

pub(crate) fn set_diagonal(a: &mut [f64], n: usize, value: f64) {
    a.fill(0.0);
    add_to_diagonal(a, n, value);
}

/// Turns rows `i` and `i + 1` of a matrix with `n` columns by the angle with this cosine and sine.
#[inline]
pub(crate) fn rotate_rows(a: &mut [f64], n: usize, i: usize, cos: f64, sin: f64) {
    let (first, second) = a[i * n..][..2 * n].split_at_mut(n);
    if n >= wide::LONG {
        wide::rotate(first, second, cos, sin)
    } else {
        rotate(first, second, cos, sin)
    }
}

#[inline(always)]
fn rotate(first: &mut [f64], second: &mut [f64], cos: f64, sin: f64) {
    for (p, q) in first.iter_mut().zip(second) {
        (*p, *q) = (cos * *p + sin * *q, cos * *q - sin * *p);
    }
}

/// Reflects the rows of `a` so that the vector with these coordinates in them lies along the first.
/// Returns its new coordinate; `coordinates` and `work` are overwritten.
pub(crate) fn reflect_rows(a: &mut [f64], coordinates: &mut [f64], work: &mut [f64]) -> f64 {
    if coordinates.len() == 1 {
        return coordinates[0];
    }
    let length = -norm(coordinates).copysign(coordinates[0]);
    coordinates[0] -= length;
    let factor = 1.0 / (length * coordinates[0]);
    work.fill(0.0);
    for (row, &weight) in a.chunks_exact(work.len()).zip(&*coordinates) {
        if weight != 0.0 {
            axpy(weight, row, work);
        }
    }
    for (row, &weight) in a.chunks_exact_mut(work.len()).zip(&*coordinates) {
        if weight != 0.0 {
            axpy(factor * weight, work, row);
        }
    }
    length
}
