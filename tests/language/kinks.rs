//! `abs`, `max` and `min` of unknowns, wherever they can be rewritten.

use crate::support::{assert_optimum, objective_at};
use minimax::prelude::*;

/// The numbers of unknowns, terms and inequalities that the solver sees.
fn sizes(problem: &impl Problem) -> [usize; 3] {
    let evaluator = problem.evaluator().unwrap();
    [evaluator.unknowns(), evaluator.terms(), evaluator.inequalities()]
}

#[test]
fn one_kink_is_split_though_scaled_nested_or_shifted() {
    let weight = 2.0;
    let problem =
        minimax! { var t; minimize max(weight * max(abs(t - 1), t / 4) / 4 + t^2, -min(t, 3)) };
    assert_eq!(sizes(&problem), [1, 5, 0]);
    assert_optimum(&problem, 7.0 / 16.0);
}

#[test]
fn either_side_of_a_row() {
    let problem =
        minimax! { var a, b; maximize a + b s.t. abs(a - 1) <= 2, min(5 - b, 9 - a - 2 * b) >= 1 };
    assert_eq!(sizes(&problem), [2, 1, 4]);
    assert_optimum(&problem, 5.5);
    assert_optimum(&minimax! { var a, b; maximize a s.t. abs(a) <= min(b, 4 - b) }, 2.0);
}

#[test]
fn maximize_is_the_mirror_image() {
    assert_optimum(&minimax! { var t; maximize min(3 - abs(t - 1), min(t, 9)) }, 2.0);
    assert_optimum(&minimax! { var a, b; maximize min(a, 1) - abs(b - 2) - abs(a) / 2 }, 0.5);
}

#[test]
fn a_least_absolute_deviation_fit_ignores_outliers_and_hides_its_unknowns() {
    let points: Vec<(f64, f64)> = (0..40)
        .map(|k| (f64::from(k), 2.0 + 0.5 * f64::from(k) + if k % 9 == 4 { 30.0 } else { 0.0 }))
        .collect();
    let problem = minimax! { var a, b; minimize sum(abs(a + b * t - y) for (t, y) in points) };
    assert_eq!(sizes(&problem), [42, 1, 80]);
    let solution = problem.solve().unwrap();
    assert_eq!(
        (solution.x().len(), solution.rows().count(), solution.bound_multipliers().len()),
        (2, 0, 2)
    );
    assert!((solution.vars().a - 2.0).abs() < 1e-7 && (solution.vars().b - 0.5).abs() < 1e-8);
    assert!((solution.objective() - 120.0).abs() < 1e-6);
}

#[test]
fn a_sum_of_kinks_in_a_row() {
    let problem = minimax! { var v[3]; minimize sum((v[i] - 1 - i)^2 for i in 0..3) s.t. sum(abs(u) for u in v) <= 2 };
    // Soft thresholding by 1.5 gives (0, 0.5, 1.5).
    assert_optimum(&problem, 5.5);
}

#[test]
fn a_kink_under_a_power_stays_as_it_is() {
    let power = 3;
    let problem = minimax! { var t = -3; minimize max(0, 1 - t)^2 + abs(t)^power / 3 };
    assert_eq!(sizes(&problem), [1, 1, 0]);
    let t = 3f64.sqrt() - 1.0;
    assert_optimum(&problem, (1.0 - t).powi(2) + t.powi(3) / 3.0);
}

#[test]
fn a_weight_of_zero_is_allowed() {
    assert_optimum(&minimax! { var t; minimize sum(k * abs(t - k) for k in 0..3) }, 1.0);
}

/// Split in full, the last level would have more than 4^8 pieces.
#[test]
fn nesting_does_not_blow_up() {
    let problem = minimax! {
        var t;
        let up(u) = max(u + t, u - t) / 2 + max(u, t) / 2;
        let twice(u) = max(up(u), up(u) + t, up(u) - t, up(u) - 1);
        minimize twice(twice(twice(twice(twice(twice(twice(twice(abs(t) + 1))))))))
    };
    assert!(sizes(&problem).iter().sum::<usize>() < 500, "{:?}", sizes(&problem));
    let twice = |u: f64, t: f64| (u + t.abs()) / 2.0 + u.max(t) / 2.0 + t.abs();
    assert_eq!(objective_at(&problem, &[-0.5]), (0..8).fold(1.5, |u, _| twice(u, -0.5)));
    assert_optimum(&problem, 1.0);
}
