//! A model as an engineer would write it, against the quickest way to write the same.

use crate::races::{Timed, ours, table};
use minimax::prelude::*;

fn spline(n: usize) -> (String, [Timed; 2]) {
    macro_rules! over {
        ($($points:tt)*) => {
            ours(&minimax! {
                var c[n][3];
                minimize max(abs(sin((k + t) / 2) - c[k][0] - c[k][1] * t - c[k][2] * t^2) for k in 0..n for t in $($points)*)
                s.t. sum(c[k]) == c[k + 1][0] for k in 0..n - 1
            })
        };
    }
    (
        format!("a spline of {n} whole pieces, or on grids"),
        [over!(interval(0, 1)), over!(linspace(0, 1, 101))],
    )
}

fn mask(n: usize) -> (String, [Timed; 2]) {
    let stop = 1.0 + 8.0 / n as f64;
    let (level, seconds) = ours(&minimax! {
        var h[n];
        let gain(w) = sum(h[k] * cos(k * w) for k in 0..n);
        minimize max(db(gain(w)) for w in interval(stop, PI))
        s.t. -0.1 <= db(gain(w)) <= 0.1 for w in interval(0, 1)
    });
    let plain = ours(&minimax! {
        var h[n];
        let gain(w) = sum(h[k] * cos(k * w) for k in 0..n);
        minimize max(abs(gain(w)) for w in interval(stop, PI))
        s.t. 10^(-0.1 / 20) <= gain(w) <= 10^(0.1 / 20) for w in interval(0, 1)
    });
    (
        format!("a mask on {n} taps in dB, or in magnitudes"),
        [(10f64.powf(level / 20.0), seconds), plain],
    )
}

/// A plant with a cubic loss, from 1.
fn plant<D: Real>(inputs: &[D], memory: f64) -> Vec<D> {
    let mut states = vec![D::from(1.0)];
    for &input in inputs {
        let y = states[states.len() - 1];
        states.push(y * memory + input * 0.1 - y * y * y * 0.01);
    }
    states.split_off(1)
}

fn simulator((n, memory): (usize, f64)) -> (String, [Timed; 2]) {
    let called = ours(&minimax! {
        var u[n] in -1..=1;
        let y = plant(u, memory);
        minimize max(abs(y[k] - sin(k * 0.2)) for k in n / 4..n)
    });
    let written = ours(&minimax! {
        var u[n] in -1..=1, y[n + 1];
        minimize max(abs(y[k + 1] - sin(k * 0.2)) for k in n / 4..n)
        s.t. y[0] == 1, y[k + 1] == memory * y[k] + 0.1 * u[k] - 0.01 * y[k]^3 for k in 0..n
    });
    (
        format!("{n} steps with memory {memory} in Rust, or with states as unknowns"),
        [called, written],
    )
}

pub fn spellings() {
    let plain = [30, 300].into_iter().map(spline).chain([16, 64].into_iter().map(mask));
    let simulators = [(50, 0.95), (200, 0.95)].into_iter().map(simulator);
    table("quickest spelling", 1e-3, plain.chain(simulators), || simulator((400, 0.8)));
}
