//! Infinite ends, limits and poles. The best level for a curve is half its range from its extremes.

use crate::{assert_fails, assert_reaches};
use minimax::prelude::*;
use std::f64::consts::{E, PI};

macro_rules! level {
    ($t:ident, [$($curve:tt)*], $($ends:tt)*) => {
        minimax! { var level; minimize max(miss: abs(level - ($($curve)*)) for $t in interval($($ends)*)) }.solve()
    };
}

#[test]
fn an_end_may_be_infinite() {
    assert_reaches(level!(t, [t * exp(-t)], 0, INFINITY), 0.5 / E);
    assert_reaches(level!(t, [atan(t)], -INFINITY, INFINITY), PI / 2.0);
    assert_reaches(level!(t, [exp(t) / (1 + exp(t))], -INFINITY, 0), 0.25);
    assert_reaches(level!(t, [exp(t) / (1 + exp(t))], 0, INFINITY), 0.25);
    assert_reaches(level!(t, [ln(t) / t], 1, INFINITY), 0.5 / E);
    assert_reaches(level!(t, [1e9 * t / (1e18 + t ^ 2)], 0, INFINITY), 0.25);
    assert_reaches(level!(t, [t * (sqrt(t ^ 2 + 1) - t)], 0, INFINITY), 0.25);
}

#[test]
fn a_curve_that_grows_without_end_has_no_worst_case() {
    assert_fails(level!(t, [t], 0, INFINITY), ErrorKind::NotFinite, &["`miss[", "growing"]);
    assert_fails(level!(t, [ln(t)], 1, INFINITY), ErrorKind::NotFinite, &["growing"]);
    assert_fails(level!(t, [exp(t)], 0, INFINITY), ErrorKind::NotFinite, &["growing"]);
}

#[test]
fn a_curve_that_only_an_exact_design_keeps_from_growing_gets_that_design_or_none() {
    let problem = minimax! {
        var a, b;
        minimize max(abs(a + b * t - sqrt(1 + t^2)) for t in interval(0, INFINITY))
    };
    match problem.solve() {
        Ok(exact) => assert!(exact.x()[1] == 1.0 && (exact.objective() - 0.5).abs() < 1e-7),
        refused => drop(assert_fails(refused, ErrorKind::NotFinite, &["growing"])),
    }
}

#[test]
fn a_0_over_0_counts_as_its_limit() {
    assert_reaches(level!(t, [sin(t) / t], -PI, PI), 0.5);
    assert_reaches(level!(t, [(1 - cos(t)) / t ^ 2], 0, TAU), 0.25);
    assert_reaches(level!(t, [t * ln(t)], 0, 1), 0.5 / E);
    assert_reaches(level!(t, [(t ^ 2 - 2) / (t - sqrt(2))], 1, 3), 1.0);
    assert_reaches(level!(t, [(sin(8 * t) / sin(t)) ^ 2], 0.1, 4), 32.0);
}

#[test]
fn a_pole_is_named_however_weak_and_wherever_it_lies() {
    let words = ["`miss[t = ", "pole"];
    assert_fails(level!(t, [tan(t)], 0, PI / 2), ErrorKind::NotFinite, &words);
    assert_fails(level!(t, [tan(t)], 0, 2), ErrorKind::NotFinite, &words);
    assert_fails(level!(t, [t + 1e-9 / (t - 0.3) ^ 2], 0, 1), ErrorKind::NotFinite, &words);
    assert_fails(level!(t, [(t - 0.3000001) / (t - 0.3)], 0, 1), ErrorKind::NotFinite, &words);
    assert_fails(level!(t, [1 / t], 0, 1), ErrorKind::InvalidModel, &["`miss[t = 0]`"]);
    let error = assert_fails(level!(t, [1 / (t ^ 2 - 2)], 0, 2), ErrorKind::NotFinite, &words);
    assert!(error.best().is_none_or(|best| !best.objective().is_finite()));
}

#[test]
fn every_decade_is_searched() {
    for power in -6..=6 {
        let centre = 1.7 * 10f64.powi(power);
        assert_reaches(level!(w, [exp(-(ln(w / centre) / 0.02) ^ 2)], 1e-7, 1e7), 0.5);
    }
}

#[test]
fn logarithmic_grids_run_from_end_to_end_in_equal_ratios() {
    let problem = minimax! { var a; minimize max(even: abs(a - w) for w in geomspace(2, 54, 4), tens: abs(a - w) for w in logspace(-1, 1, 3)) };
    let solution = assert_reaches(problem.solve(), 26.95);
    let points: Vec<f64> = solution.terms().map(|term| term.index()[0]).collect();
    for (point, expected) in points.iter().zip([2.0, 6.0, 18.0, 54.0, 0.1, 1.0, 10.0]) {
        assert!((point / expected - 1.0).abs() < 1e-14, "{points:?}");
    }
    let through_zero = minimax! { var a; minimize max(abs(a - w) for w in geomspace(-1, 1, 4)) };
    assert_fails(through_zero.solve(), ErrorKind::InvalidModel, &["geomspace"]);
}
