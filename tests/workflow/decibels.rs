//! Masks in decibels, with no start. Each value is HiGHS's, on the plain gain at 8,000 frequencies in each band.

use crate::assertions::{assert_fails, assert_near};
use minimax::prelude::*;

#[test]
fn a_low_pass_however_it_is_written() {
    let expected = -20.476976;
    let by_abs = minimax! {
        var h[8];
        let gain(w) = sum(h[k] * cos(k * w) for k in 0..8);
        minimize max(20 * log10(abs(gain(w))) for w in interval(1.6, PI))
        s.t. abs(db(abs(gain(w)))) <= 0.1 for w in interval(0, 1.047)
    };
    assert_near(by_abs.solve().unwrap().objective(), expected, 1e-4);
    let by_a_level = minimax! {
        var h[8], attenuation;
        let gain(w) = sum(h[k] * cos(k * w) for k in 0..8);
        maximize attenuation
        s.t. db(gain(w)) <= -attenuation for w in interval(1.6, PI),
             db(gain(w)) >= -0.1 for w in interval(0, 1.047), db(gain(w)) <= 0.1 for w in interval(0, 1.047)
    };
    assert_near(by_a_level.solve().unwrap().objective(), -expected, 1e-4);
    let complex = minimax! {
        var h[8];
        let response(w) = sum(h[abs(k - 7)] * exp(-1i * k * w) for k in 0..15);
        minimize max(db(response(w)) for w in interval(1.6, PI))
        s.t. -0.1 <= db(response(w)) <= 0.1 for w in interval(0, 1.047)
    };
    assert_near(complex.solve().unwrap().objective(), expected, 1e-4);
    let careless = minimax! {
        var h[8] = [0, 0, 0, 0, 0, 0, 0, 1];
        let gain(w) = sum(h[k] * cos(k * w) for k in 0..8);
        minimize max(db(gain(w)) for w in linspace(1.6, PI, 2000))
        s.t. -0.1 <= db(gain(w)) <= 0.1 for w in linspace(0, 1.047, 2000)
    };
    assert_near(careless.solve().unwrap().objective(), expected, 1e-3);
}

#[test]
fn one_limit_or_a_long_filter() {
    for (n, pass, stop, [low, high], expected) in [
        (8, 1.047, 1.6, [-1.0, f64::INFINITY], -78.140052),
        (30, 0.5, 0.9, [-0.05, 0.05], -84.64339),
    ] {
        let problem = minimax! {
            var h[n];
            let gain(w) = sum(h[k] * cos(k * w) for k in 0..n);
            minimize max(db(gain(w)) for w in interval(stop, PI))
            s.t. low <= db(gain(w)) <= high for w in interval(0, pass)
        };
        assert_near(problem.solve().unwrap().objective(), expected, 1e-3);
    }
}

#[test]
fn a_high_pass_with_a_null_at_0() {
    let problem = minimax! {
        var h[12];
        let gain(w) = sum(h[k] * sin((k + 0.5) * w) for k in 0..12);
        minimize max(db(gain(w)) for w in interval(0, 1.4))
        s.t. -0.5 <= db(gain(w)) <= 0.5 for w in interval(2, PI)
    };
    assert_near(problem.solve().unwrap().objective(), -63.371494, 1e-3);
}

minimax! {
    struct BandPass { stop: f64 }
    var h[20];
    let gain(w) = sum(h[k] * cos(k * w) for k in 0..20);
    minimize norm(h)
    s.t. pass: -0.2 <= db(gain(w)) <= 0.2 for w in interval(1.2, 1.8),
         stop: db(gain(w)) <= stop for (lo, hi) in [(0, 0.8), (2.2, PI)] for w in interval(lo, hi)
}

/// The least stop level of this band-pass is -59.0988 dB.
#[test]
fn a_whole_mask_is_met_or_named() {
    let met = BandPass { stop: -59.09 }.solve().unwrap();
    assert_near(met.worst("stop").unwrap().value(), -59.09, 1e-6);
    assert_fails(BandPass { stop: -59.11 }.solve(), ErrorKind::Infeasible, &["`stop"]);
}
