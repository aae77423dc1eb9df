//! The loops over long vectors, each compiled for several widths of instruction, of which the processor picks one.
//! None fuses a product with a sum, and their order is fixed, so all give the same bits.

use multiversion::multiversion;

/// From this length up the wider instructions are worth a call.
pub(super) const LONG: usize = 48;

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((long_a, a), (long_b, b)) = (a.as_chunks::<16>(), b[..a.len()].as_chunks::<16>());
    let mut sums = [0.0; 16];
    for (a, b) in long_a.iter().zip(long_b) {
        for k in 0..16 {
            sums[k] += a[k] * b[k];
        }
    }
    // Without this the compiler narrows the loop above to suit the sum below.
    let sums = std::hint::black_box(sums);
    let sums: [f64; 4] =
        std::array::from_fn(|k| (sums[k] + sums[k + 8]) + (sums[k + 4] + sums[k + 12]));
    super::sum_of_pairs(sums, a, b, |a, b| a * b)
}

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn axpy(a: f64, x: &[f64], y: &mut [f64]) {
    y.iter_mut().zip(x).for_each(|(y, x)| *y += a * x);
}

#[multiversion(targets("x86_64+avx2"))]
pub(super) fn rotate(first: &mut [f64], second: &mut [f64], cos: f64, sin: f64) {
    super::rotate(first, second, cos, sin);
}

/// Adds multiples of four vectors in one pass.
#[multiversion(targets("x86_64+avx2"))]
pub(super) fn add_four(parts: [(f64, &[f64]); 4], y: &mut [f64]) {
    let [(a, p), (b, q), (c, r), (d, s)] = parts;
    let (p, q, r, s) = (&p[..y.len()], &q[..y.len()], &r[..y.len()], &s[..y.len()]);
    for k in 0..y.len() {
        y[k] += (a * p[k] + b * q[k]) + (c * r[k] + d * s[k]);
    }
}
