//! `integral`.

use crate::assertions::*;
use minimax::math::*;
use minimax::prelude::*;
use std::f64::consts::PI;

#[test]
fn a_peak_a_kink_and_a_root() {
    let peak = minimax! { var a; minimize a s.t. integral(a / (1e-8 + (t - 0.3)^2) for t in interval(0, 1)) >= 1 };
    assert_reaches(&peak, 1e-4 / (0.7e4f64.atan() + 0.3e4f64.atan()));
    let kink = minimax! { var a; minimize a s.t. integral(a * abs(t - 0.37) for t in interval(0, 1)) >= 1 };
    assert_reaches(&kink, 2.0 / (0.37 * 0.37 + 0.63 * 0.63));
    let root = minimax! { var a; minimize a s.t. integral(a * sqrt(1 - t^2) for t in interval(-1, 1)) >= 1 };
    assert_reaches(&root, 2.0 / PI);
    let pole =
        minimax! { var a; minimize a s.t. integral(a / sqrt(t) for t in interval(0, 4)) >= 1 };
    assert_reaches(&pole, 0.25);
}

#[test]
fn a_peak_that_sharpens_on_the_way() {
    let model = minimax! {
        var width in 1e-6..=1 = 1;
        minimize width
        s.t. integral(1 / (width^2 + t^2) for t in interval(-1, 1)) <= 2e3 * atan(1e3)
    };
    assert_reaches(&model, 1e-3);
}

#[test]
fn convexity_is_kept() {
    let squares =
        minimax! { var a, b; minimize integral((t^2 - a - b * t)^2 for t in interval(0, 1)) };
    assert!(assert_reaches(&squares, 1.0 / 180.0).is_global());
    // The kinks move with the unknowns (Korkin and Zolotarev 1873).
    let magnitudes =
        minimax! { var a, b; minimize integral(abs(t^2 - a - b * t) for t in interval(-1, 1)) };
    assert!(assert_reaches(&magnitudes, 0.5).is_global());
}

#[test]
fn ends_may_be_infinite_or_unknown() {
    let decay = minimax! { var rate in 0.1.. = 1; minimize rate + integral(exp(-rate * t) for t in interval(0, INFINITY)) };
    assert_reaches(&decay, 2.0);
    let reach = minimax! { var end in 0.. = 1; maximize end s.t. integral(t^2 for t in interval(0, end)) <= 9 };
    assert_reaches(&reach, 3.0);
}

#[test]
fn several_intervals_vectors_and_complex_numbers() {
    let triangle = minimax! { var a; minimize a s.t. a * integral(s * t for s in interval(0, 1) for t in interval(0, s)) >= 1 };
    assert_reaches(&triangle, 8.0);
    let chord = minimax! { var a = 1; maximize a s.t. abs(integral(a * exp(1i * t) for t in interval(0, PI))) <= 1 };
    assert_reaches(&chord, 0.5);
    let pair = minimax! { var a = 1; maximize a s.t. norm(integral([6 * a * t, 4 * a] for t in interval(0, 1))) <= 1 };
    assert_reaches(&pair, 0.2);
}

#[test]
fn under_an_interval_and_around_a_slope() {
    let running = minimax! { var a; maximize a s.t. integral(a * sin(s) for s in interval(0, t)) <= 1 for t in interval(0, 5) };
    assert_reaches(&running, 0.5);
    let energy = minimax! {
        var c[6];
        let place(t) = sum(c[k] * t^k for k in 0..6);
        let speed(t) = diff(place(t), t);
        pub let length = integral(speed(t) for t in interval(0, 1));
        minimize integral(diff(speed(t), t)^2 for t in interval(0, 1))
        s.t. place(0) == 0, place(1) == 1, speed(0) == 0, speed(1) == 0
    };
    assert_near(assert_reaches(&energy, 12.0).vars().length, 1.0, 1e-8);
}

#[test]
fn one_that_diverges_is_named() {
    let model = minimax! { var a in 1..=2; minimize integral(a / t for t in interval(0, 1)) };
    let error = model.solve().unwrap_err().to_string();
    assert!(error.contains("integral(a / t") && error.contains("does not converge"), "{error}");
}
