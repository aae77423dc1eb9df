//! Problems whose multipliers or answers are not unique.

use crate::support::{assert_all_reach, assert_near};
use minimax::prelude::*;

#[test]
fn dependent_equalities() {
    let problem = minimax! {
        var x[3];
        minimize max(x[i]^2 for i in 0..3)
        s.t. x[0] + x[1] == 2, x[1] + x[2] == 2, x[0] + 2 * x[1] + x[2] == 4, 3 * x[0] + 3 * x[1] == 6
    };
    assert_all_reach(&problem, 1.0);
}

#[test]
fn more_equalities_than_unknowns() {
    let problem = minimax! {
        var a = 2, b = 3;
        minimize max(a, b)
        s.t. a + k * b == 1 + 2 * k for k in 0..5, a * b == 2
    };
    assert_all_reach(&problem, 2.0);
}

#[test]
fn a_repeated_nonlinear_equality() {
    let problem = minimax! {
        var a = 1, b = 0.2;
        minimize max(-a, -b)
        s.t. k * (a^2 + b^2) == 2 * k for k in 1..4
    };
    assert_all_reach(&problem, -1.0);
}

#[test]
fn duplicate_terms_and_rows() {
    let problem = minimax! {
        var t = 5;
        minimize max((t - 1)^2 for _ in 0..20, (t + 1)^2 for _ in 0..20)
        s.t. t >= 0.5 for _ in 0..20
    };
    assert_all_reach(&problem, 2.25);
}

#[test]
fn fixed_unknowns() {
    assert_all_reach(&minimax! { var a in 2..=2, b; minimize max((b - a)^2, b^2) }, 1.0);
    assert_all_reach(&minimax! { var a in 2..=2; minimize a^2 }, 4.0);
    assert_all_reach(&minimax! { var a in 0..=0, b = 3; minimize sqrt(a) + b^2 }, 0.0);
}

#[test]
fn two_inequalities_that_make_an_equality() {
    let problem = minimax! { var a, b; minimize max(a^2, b^2) s.t. 2 <= a + b <= 2 };
    assert_near(problem.solve().unwrap().objective(), 1.0, 1e-8);
}

#[test]
fn a_line_of_answers() {
    assert_all_reach(
        &minimax! { var a = 3, b = 1; minimize max(abs(a + b - 1), 0.5 * (a + b)) },
        1.0 / 3.0,
    );
}

#[test]
fn a_constant_term_on_top() {
    assert_all_reach(&minimax! { var t = 9; minimize max(t^2, 4) }, 4.0);
}

#[test]
fn a_minimum_with_no_curvature() {
    assert_all_reach(&minimax! { var a = 1, b = 2; minimize max(a^4 + b^6, a^4) }, 0.0);
}

#[test]
fn an_active_row_with_no_multiplier() {
    assert_all_reach(&minimax! { var a = 2, b in 0.. = 1; minimize a^2 + b^2 s.t. a >= 0 }, 0.0);
}

#[test]
fn linearised_rows_that_contradict_each_other() {
    let problem = minimax! {
        var t in 0..=3 = 0.1;
        minimize (t - 1)^2
        s.t. t^2 >= 4, t <= 2.5
    };
    assert_all_reach(&problem, 1.0);
}
