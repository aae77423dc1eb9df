//! Starts at which the first derivatives mislead, and functions with a limited domain.

use crate::support::{all_methods, assert_all_reach, assert_fails, assert_near};
use minimax::prelude::*;

#[test]
fn a_saddle() {
    assert_all_reach(&minimax! { var a, b; minimize a^2 + (b^2 - 1)^2 }, 0.0);
    assert_all_reach(&minimax! { var a in -1..=1, b in -1..=1; minimize a * b }, -1.0);
}

#[test]
fn a_maximum() {
    assert_all_reach(&minimax! { var t; minimize max(cos(t), -2) }, -1.0);
}

#[test]
fn a_maximum_along_an_equality() {
    assert_all_reach(&minimax! { var a = 1, b; minimize a s.t. a^2 + b^2 == 1 }, -1.0);
}

#[test]
fn a_point_of_inflection() {
    assert_all_reach(&minimax! { var t in -1..=1; minimize t^3 }, -1.0);
    // From this side Newton's method creeps up to the point, and the curvature stays positive.
    assert_all_reach(&minimax! { var t in -1..=1 = 0.9; minimize t^3 }, -1.0);
    assert_all_reach(&minimax! { var a in -1..=1 = 0.9, b = 4; minimize 7 + a^5 + b^2 }, 6.0);
    assert_all_reach(&minimax! { var y[60] in -1..=1; minimize sum(v^3 for v in y) }, -60.0);
}

#[test]
fn a_saddle_of_the_third_order() {
    assert_all_reach(&minimax! { var x[3] in 0..=2; maximize x[0] * x[1] * x[2] }, 8.0);
}

#[test]
fn a_plateau() {
    assert_all_reach(&minimax! { var t = 6; minimize 1 - exp(-t^2) }, 0.0);
    assert_all_reach(&minimax! { var t = 40; minimize max(tanh(t), -tanh(t - 1)) }, 0.5f64.tanh());
}

#[test]
fn outside_the_bounds() {
    assert_all_reach(&minimax! { var t in 1..=4 = -7; minimize max(ln(t), 1 - ln(t)) }, 0.5);
}

#[test]
fn an_infinite_slope() {
    assert_all_reach(&minimax! { var t in 0..; minimize max(2 - sqrt(t), t) }, 1.0);
}

#[test]
fn an_infinite_value_on_a_bound() {
    assert_all_reach(&minimax! { var t in 0..; minimize t - ln(t) }, 1.0);
    assert_all_reach(&minimax! { var t in 0..; minimize max(1 / t, t / 4) }, 0.5);
}

#[test]
fn two_points_that_coincide() {
    let apart = minimax! {
        var p[2][2] in 0..=1 = 0.5;
        maximize hypot(p[0][0] - p[1][0], p[0][1] - p[1][1])
    };
    assert_all_reach(&apart, 2f64.sqrt());
}

#[test]
fn a_row_with_no_slope() {
    assert_all_reach(&minimax! { var a, b; minimize max(a^2, b^2) s.t. a^2 + b^2 >= 2 }, 1.0);
}

/// The example of Wächter and Biegler: the violation has a local minimum on the way.
#[test]
fn a_false_bottom_of_the_violation() {
    let problem = minimax! { var a = -2, b in 0.. = 1, c in 0.. = 1; minimize a s.t. a^2 - b == 1, a - c == 0.5 };
    assert_all_reach(&problem, 1.0);
}

#[test]
fn full_steps_that_leave_the_domain() {
    assert_all_reach(&minimax! { var t = 30; minimize t - ln(t) }, 1.0);
    assert_all_reach(&minimax! { var t = 0.99; minimize -sqrt(1 - t^2) - t }, -2f64.sqrt());
}

#[test]
fn full_steps_that_overflow() {
    assert_all_reach(&minimax! { var t = -9; minimize exp(exp(t)) - E * t }, std::f64::consts::E);
}

#[test]
fn a_start_outside_the_domain_names_the_term_and_the_point() {
    let problem = minimax! { var gain = -2; minimize max(loss: ln(gain + k) for k in 1..4) };
    for method in all_methods() {
        let result = Solver::new().method(method).solve(&problem);
        assert_fails(result, ErrorKind::NotFinite, &["`loss[k = 1]`", "gain = -2"]);
    }
}

#[test]
fn an_optimum_on_the_edge_of_the_domain_with_no_bound_is_a_success_only_if_convex() {
    let convex = minimax! { var t = 1; minimize max(edge: 1 + t + t^1.5) };
    assert_near(convex.solve().unwrap().objective(), 1.0, 1e-8);
    let problem = minimax! { var t = 1; minimize max(edge: sin(t) + t^1.5) };
    let error = assert_fails(problem.solve(), ErrorKind::NotFinite, &["`edge`", "add bounds"]);
    assert_near(error.best().unwrap().x()[0], 0.0, 1e-5);
}

#[test]
fn the_widest_finite_bounds_are_no_harder_than_none() {
    let problem = minimax! {
        var y in f64::MIN..=f64::MAX, z in f64::MIN..=f64::MAX;
        minimize max((y - 1)^2, (z - y)^2) s.t. y + z >= 5
    };
    crate::support::assert_all_reach(&problem, 1.0);
}
