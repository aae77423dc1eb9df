//! Up to a hundred tolerances, where the set is convex and the formula affine or concave.

use crate::assertions::assert_fails;
use crate::{assert_reaches, worst};
use minimax::ErrorKind;
use minimax::prelude::*;

const N: usize = 100;

fn spreads() -> Vec<f64> {
    (0..N).map(|k| 0.1 + 0.008 * k as f64).collect()
}

#[test]
fn a_box_of_a_hundred() {
    let spread = spreads();
    let problem = minimax! {
        var x[N] in 0..=1;
        minimize max(abs(sum((1 + spread[k] * d[k]) * x[k] for k in 0..N) - 2) for d[N] in interval(-1, 1))
    };
    assert_reaches(problem.solve(), spread[0] + spread[1]);
    assert_reaches(
        worst!(sum(d[k] * (spread[k] - d[k]) for k in 0..N) for d[N] in interval(0, 1)),
        spread.iter().map(|s| s * s / 4.0).sum(),
    );
}

/// With the shares in proportion to `1 / spread²`, the spread of the whole is least.
#[test]
fn a_ball_of_a_hundred() {
    let spread = spreads();
    let problem = minimax! {
        var x[N];
        minimize max(sum(spread[k] * d[k] * x[k] for k in 0..N) for d[N] in interval(-1, 1) if norm(d) <= 1)
        s.t. sum(x) == 1
    };
    let solution =
        assert_reaches(problem.solve(), spread.iter().map(|s| s.powi(-2)).sum::<f64>().powf(-0.5));
    assert!(solution.is_global());
}

/// The shares then make every `spread * x` alike.
#[test]
fn a_budget_of_a_hundred() {
    let spread = spreads();
    let problem = minimax! {
        var x[N] in 0..;
        minimize max(sum(spread[k] * d[k] * x[k] for k in 0..N) for d[N] in interval(-1, 1) if sum(abs(d)) <= 3.5)
        s.t. sum(x) == 1
    };
    assert_reaches(problem.solve(), 3.5 / spread.iter().map(|s| s.recip()).sum::<f64>());
}

#[test]
fn slopes_that_are_not_linear_in_the_unknowns() {
    let problem = minimax! {
        var x[N] in 0.1.. = 1;
        minimize max(sum((1 + 0.5 * d[k]) / x[k] for k in 0..N) for d[N] in interval(-1, 1) if norm(d) <= 1)
        s.t. sum(x) <= 50
    };
    assert_reaches(problem.solve(), 200.0 + 10.0);
}

/// By Cauchy and Schwarz the worst mix gives `norm(weight * x)`.
#[test]
fn a_concave_formula_over_every_mix_of_a_hundred() {
    let weight = spreads();
    let problem = minimax! {
        var x[N] in 0.. = 0.01;
        minimize max(sum(weight[k] * x[k] * sqrt(p[k]) for k in 0..N) for p[N] in interval(0, 1) if sum(p) == 1)
        s.t. sum(x) == 1
    };
    assert_reaches(problem.solve(), weight.iter().map(|w| w.powi(-2)).sum::<f64>().powf(-0.5));
}

/// Over the unit ball the most of `x · d - d · d / 2` is Huber's function of `norm(x)`.
#[test]
fn a_concave_formula_over_a_ball_of_a_hundred() {
    let gain = spreads();
    let length = gain.iter().map(|g| g * g).sum::<f64>().sqrt();
    for (limit, radius) in [(0.125, 0.5), (2.5, 3.0)] {
        let problem = minimax! {
            var x[N];
            maximize dot(gain, x)
            s.t. dot(x, d) - dot(d, d) / 2 <= limit for d[N] in interval(-1, 1) if norm(d) <= 1
        };
        assert_reaches(problem.solve(), radius * length);
    }
}

/// By symmetry the shares are equal, and the budget is then spread over all of them.
#[test]
fn a_concave_formula_over_a_budget_of_a_hundred() {
    let problem = minimax! {
        var x[N] in 0.. = [k / 5000 for k in 0..N];
        minimize max(sum(x[k] * ln(2 + d[k]) for k in 0..N) for d[N] in interval(-1, 1) if sum(abs(d)) <= 5)
        s.t. sum(x) == 1
    };
    assert_reaches(problem.solve(), 2.05f64.ln());
}

/// Hölder's inequality: the worst case over a ball of the 3-norm is the 1.5-norm.
#[test]
fn a_set_whose_cones_have_no_counterpart() {
    let problem = minimax! {
        var x[40] in 0..;
        maximize sum(x)
        s.t. dot(x, d) <= 1 for d[40] in interval(-1, 1) if sum(abs(v)^3 for v in d) <= 1
    };
    assert_reaches(problem.solve(), 40f64.cbrt());
}

#[test]
fn beyond_what_can_be_searched_the_error_says_why() {
    let saddle =
        worst!(sum(d[k] * d[k + 1] for k in 0..19) for d[20] in interval(-1, 1) if norm(d) <= 1);
    assert_fails(saddle, ErrorKind::TooLarge, &["`above`", "20 dimensions", "concave"]);
    let shell = worst!(d[0] for d[20] in interval(-1, 1) if norm(d) == 1);
    assert_fails(shell, ErrorKind::TooLarge, &["`above`", "not known to be convex"]);
    let size = 5000;
    assert_fails(
        worst!(d[0] for d[size] in interval(-1, 1)),
        ErrorKind::TooLarge,
        &["the most is 1000"],
    );
}
