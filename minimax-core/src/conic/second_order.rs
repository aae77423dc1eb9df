//! The second-order cone, `head ≥ ‖tail‖`. Its scaling is a multiple of the hyperbolic rotation that takes a
//! point to the axis. It is held as that point, and then the multiple.

use crate::linalg::axpy;
use std::f64::consts::FRAC_1_SQRT_2;

/// Most of these cones have three or four entries, too few for partial sums.
#[inline]
fn tails(a: &[f64], b: &[f64]) -> f64 {
    a[1..].iter().zip(&b[1..]).map(|(a, b)| a * b).sum()
}

/// The bilinear form of the determinant. It serves for scaled vectors, which are well inside the cone.
#[inline]
fn form(a: &[f64], b: &[f64]) -> f64 {
    a[0] * b[0] - tails(a, b)
}

fn determinant(v: &[f64]) -> f64 {
    let length = tails(v, v).sqrt();
    (v[0] - length) * (v[0] + length)
}

/// Turns the two heads of a rotated cone into those of a plain one, or back.
#[inline]
pub(super) fn turn(first: f64, second: f64) -> (f64, f64) {
    (FRAC_1_SQRT_2 * (first + second), FRAC_1_SQRT_2 * (first - second))
}

/// Writes the scaling, and turns the slacks into the centre.
pub(super) fn scale(s: &mut [f64], z: &[f64], w: &mut [f64]) {
    let (own, dual) = (determinant(s).sqrt(), determinant(z).sqrt());
    let length = (2.0 + 2.0 * (s[0] * z[0] + tails(s, z)) / (own * dual)).sqrt();
    let [a, b] = [own, dual].map(|root| 1.0 / (root * length));
    (1..s.len()).for_each(|k| w[k] = a * s[k] - b * z[k]);
    (w[0], w[s.len()]) = (a * s[0] + b * z[0], (dual / own).sqrt());
    apply(w, s);
}

/// The scaling is symmetric.
#[inline]
pub(super) fn apply(w: &[f64], v: &mut [f64]) {
    let (factor, along) = (w[v.len()], tails(w, v));
    let turn = along / (1.0 + w[0]) - v[0];
    v[0] = factor * (w[0] * v[0] - along);
    v[1..].iter_mut().zip(&w[1..]).for_each(|(v, w)| *v = factor * (*v + turn * w));
}

/// Writes the vector whose Jordan product with the centre is `mu` times the axis, less that of `a` and `b`.
pub(super) fn aim(centre: &[f64], mu: f64, [a, b]: [&[f64]; 2], out: &mut [f64]) {
    (1..out.len()).for_each(|k| out[k] = -a[0] * b[k] - b[0] * a[k]);
    let head = centre[0] * (mu - a[0] * b[0] - tails(a, b)) - tails(centre, out);
    out[0] = head / form(centre, centre);
    (1..out.len()).for_each(|k| out[k] = (out[k] - out[0] * centre[k]) / centre[0]);
}

#[inline]
pub(super) fn closing_rate(centre: &[f64], u: &[f64]) -> f64 {
    // The determinant along the step is a quadratic, and this is the inverse of its first root.
    let (own, mixed) = (form(centre, centre), form(centre, u));
    ((mixed * mixed - own * form(u, u)).max(0.0).sqrt() - mixed) / own
}

/// The root is triangular, so that a head with few unknowns keeps them few.
pub(super) fn root(w: &[f64], rows: &mut [f64], width: usize, shared: &mut Vec<f64>) {
    let length = rows.len() / width;
    let (factor, root) = (w[length], (1.0 + 2.0 * tails(&w[..length], w)).sqrt());
    let (head, tail) = rows.split_at_mut(width);
    shared.clear();
    shared.extend(head.iter().map(|entry| -2.0 * w[0] / root * entry));
    for (row, w) in tail.chunks_exact(width).zip(&w[1..]) {
        axpy(2.0 * w / (1.0 + root), row, shared);
    }
    for (row, w) in tail.chunks_exact_mut(width).zip(&w[1..]) {
        row.iter_mut().zip(&*shared).for_each(|(own, shared)| *own = factor * (*own + w * shared));
    }
    crate::linalg::scale(factor / root, head);
}
