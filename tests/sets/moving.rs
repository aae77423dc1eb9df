//! Intervals whose ends depend on unknowns.

use crate::assert_reaches;
use crate::assertions::{assert_fails, assert_near};
use minimax::ErrorKind;
use minimax::prelude::*;

/// A line misses a parabola by at least an eighth of the square of the width.
#[test]
fn the_widest_band_is_found_and_its_peaks_are_where_they_lie() {
    let problem = minimax! {
        var a, b, top = 3;
        maximize top
        s.t. miss: abs(a + b * t - t^2) <= 0.02 for t in interval(2, top)
    };
    let solution = assert_reaches(problem.solve(), 2.4);
    let peaks: Vec<f64> = solution.peaks().map(|peak| peak.position().unwrap()).collect();
    assert_eq!(peaks.len(), 3);
    peaks.iter().zip([2.0, 2.2, 2.4]).for_each(|(&found, at)| assert_near(found, at, 1e-4));
}

#[test]
fn the_loosest_tolerances_meet_a_specification() {
    let problem = minimax! {
        var centre[2] = 1, slack[2] in 0.001.. = 0.01;
        maximize slack[0] * slack[1]
        s.t. (p[0] / 3)^2 + (p[1] - 1)^2 <= 1 for p[2] in interval(centre - slack, centre + slack)
    };
    assert_reaches(problem.solve(), 1.5);
    let beside_a_fixed_one = minimax! {
        var share = 0.1;
        maximize share
        s.t. (1 + d[0]) * (1 + d[1]) * sin(w) <= 1.21 for w in interval(0, 3) for d[2] in interval(-share, share)
    };
    assert_reaches(beside_a_fixed_one.solve(), 0.1);
}

#[test]
fn the_other_end_may_be_infinite() {
    let problem = minimax! {
        var edge in 0.. = 50;
        minimize edge
        s.t. stop: 1 / hypot(1, w) <= 0.1 for w in interval(edge, INFINITY)
    };
    let solution = assert_reaches(problem.solve(), 99f64.sqrt());
    assert_near(solution.peaks().next().unwrap().position().unwrap(), 99f64.sqrt(), 1e-6);
}

#[test]
fn the_ends_stay_in_order() {
    let problem =
        minimax! { var a, top = 2; minimize a + top s.t. a >= t^2 for t in interval(1, top) };
    let solution = assert_reaches(problem.solve(), 2.0);
    assert!(solution.to_string().contains("1 <= top"), "{solution}");
    let backwards =
        minimax! { var a, top in ..=0; minimize a s.t. a >= t for t in interval(1, top) };
    assert_fails(backwards.solve(), ErrorKind::Infeasible, &["`1 <= top`"]);
}

#[test]
fn a_worst_case_in_a_formula_may_have_them() {
    let problem = minimax! {
        var a, width in 0.1..=5 = 1;
        minimize max(abs(a - t^2) for t in interval(0, width)) - 2 * width
    };
    assert_reaches(problem.solve(), -2.0);
}
