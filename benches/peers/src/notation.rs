//! Models in vectors and complex numbers, against the same models written out.

use crate::races::{Timed, ours, random, table};
use minimax::prelude::*;

fn fit(n: usize, m: usize) -> (String, [Timed; 2]) {
    let mut a = random(m, n + 1);
    let b: Vec<f64> = a.iter_mut().flat_map(Vec::pop).collect();
    let short = minimax! { var x[n]; minimize max(abs(a * x - b)) };
    let long = minimax! {
        var x[n];
        minimize max(abs(sum(a[i][j] * x[j] for j in 0..n) - b[i]) for i in 0..m)
    };
    (format!("`a * x - b`, {n} × {m}"), [ours(&short), ours(&long)])
}

fn response(taps: usize) -> (String, [Timed; 2]) {
    let (delay, stop) = (taps as f64 / 3.0, 1.0 + 16.0 / taps as f64);
    let grid = (0..=16 * taps).map(|i| std::f64::consts::PI * i as f64 / (16 * taps) as f64);
    let points: Vec<(f64, f64)> =
        grid.filter(|&w| w <= 1.0 || w >= stop).map(|w| (w, f64::from(w <= 1.0))).collect();
    let short = minimax! {
        var h[taps];
        let response(w) = sum(h[k] * exp(-1i * k * w) for k in 0..taps);
        minimize max(abs(response(w) - g * exp(-1i * delay * w)) for (w, g) in points)
    };
    let long = minimax! {
        var h[taps];
        let real(w, g) = sum(h[k] * cos(k * w) for k in 0..taps) - g * cos(delay * w);
        let imaginary(w, g) = sum(h[k] * sin(k * w) for k in 0..taps) - g * sin(delay * w);
        minimize max(hypot(real(w, g), imaginary(w, g)) for (w, g) in points)
    };
    (format!("complex response, {taps} taps"), [ours(&short), ours(&long)])
}

pub fn compare() {
    let plain = [fit(10, 10_000), fit(200, 2000), response(16), response(64)];
    table("written out", 1e-6, plain.into_iter(), || response(128));
}
