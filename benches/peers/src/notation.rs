//! Models in vectors, complex numbers and slopes, against the same models written out.

use crate::races::{Timed, ours, random, table};
use minimax::math::*;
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

/// The bounded-real lemma for a stable plant with one input and one output.
fn lemma(n: usize) -> (String, [Timed; 2]) {
    let mut a = random(n + 2, n);
    let (b, c) = (a.remove(n), a.remove(n));
    (0..n).for_each(|i| a[i][i] -= n as f64 / 2.0);
    let short = minimax! {
        var p[n][n]: symmetric, g;
        minimize g
        s.t. max_eig([[transpose(a) * p + p * a, p * b, c], [transpose(b) * p, -g, 0], [transpose(c), 0, -g]]) <= 0
    };
    let long = minimax! {
        var half[n * (n + 1) / 2], g;
        let p(i, j) = half[max(i, j) * (max(i, j) + 1) / 2 + min(i, j)];
        let lower(i, j) = if i < n { sum(a[k][i] * p(k, j) + p(i, k) * a[k][j] for k in 0..n) }
            else if i == j { -g }
            else if j == n { 0 }
            else if i == n { sum(p(j, k) * b[k] for k in 0..n) }
            else { c[j] };
        minimize g
        s.t. max_eig([[lower(max(i, j), min(i, j)) for j in 0..n + 2] for i in 0..n + 2]) <= 0
    };
    (format!("block inequality, {n} states"), [ours(&short), ours(&long)])
}

fn experiment(n: usize, m: usize) -> (String, [Timed; 2]) {
    let v = random(m, n);
    let short = minimax! {
        var w[m] in 0.. = 1 / m;
        maximize ln(det(transpose(v) * diag(w) * v))
        s.t. sum(w) == 1
    };
    let long = minimax! {
        var w[m] in 0.. = 1 / m;
        maximize ln(det([[sum(w[k] * v[k][i] * v[k][j] for k in 0..m) for j in 0..n] for i in 0..n]))
        s.t. sum(w) == 1
    };
    (format!("`transpose(v) * diag(w) * v`, {m} × {n}"), [ours(&short), ours(&long)])
}

/// The least peak speed of a move from rest to rest, with a limit on its jerk.
fn motion(n: usize) -> (String, [Timed; 2]) {
    let short = minimax! {
        var c[n];
        let place(t) = sum(c[k] * cos(PI * k * t) for k in 0..n);
        let speed(t) = diff(place(t), t);
        let jerk(t) = diff(diff(speed(t), t), t);
        minimize max(abs(speed(t)) for t in interval(0, 1))
        s.t. place(0) == 0, place(1) == 1, abs(jerk(t)) <= 60 for t in interval(0, 1)
    };
    let long = minimax! {
        var c[n];
        let place(t) = sum(c[k] * cos(PI * k * t) for k in 0..n);
        let speed(t) = sum(-c[k] * PI * k * sin(PI * k * t) for k in 0..n);
        let jerk(t) = sum(c[k] * (PI * k)^3 * sin(PI * k * t) for k in 0..n);
        minimize max(abs(speed(t)) for t in interval(0, 1))
        s.t. place(0) == 0, place(1) == 1, abs(jerk(t)) <= 60 for t in interval(0, 1)
    };
    (format!("`diff` for speed and jerk, {n} terms"), [ours(&short), ours(&long)])
}

/// All-pass sections whose group delay is to follow a line. The one written out is simplified on paper.
fn delay(n: usize, m: usize) -> (String, [Timed; 2]) {
    let short = minimax! {
        var a[n] in -0.9..=0.9 = [0.5 - k / n for k in 0..n];
        let phase(w) = sum(2 * atan2(a[k] * sin(w), 1 + a[k] * cos(w)) - w for k in 0..n);
        minimize max(abs(-diff(phase(w), w) - n + 0.5 - 0.3 * w) for w in linspace(0, PI, m))
    };
    let long = minimax! {
        var a[n] in -0.9..=0.9 = [0.5 - k / n for k in 0..n];
        let delay(w) = sum((1 - a[k]^2) / (1 + 2 * a[k] * cos(w) + a[k]^2) for k in 0..n);
        minimize max(abs(delay(w) - n + 0.5 - 0.3 * w) for w in linspace(0, PI, m))
    };
    (format!("`diff` for a group delay, {n} sections"), [ours(&short), ours(&long)])
}

pub fn compare() {
    let plain = [
        fit(10, 10_000),
        fit(200, 2000),
        response(16),
        response(64),
        lemma(4),
        lemma(16),
        experiment(4, 30),
        experiment(10, 300),
        motion(8),
        motion(32),
        delay(2, 500),
    ];
    table("written out", 1e-6, plain.into_iter(), || response(128));
}
