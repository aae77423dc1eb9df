//! Whole designs over sets, in their own units.

use crate::assert_reaches;
use crate::assertions::assert_near;
use minimax::prelude::*;

/// The value is HiGHS's, with the four largest demands so far taken at their worst.
#[test]
fn stock_lasts_through_any_four_bad_hours() {
    let demand: Vec<f64> = (0..24).map(|k| 1000.0 + 500.0 * (0.26 * f64::from(k)).sin()).collect();
    let problem = minimax! {
        var made[24] in 0..=1700;
        minimize sum((1 + 0.3 * cos(0.26 * k)) * made[k] for k in 0..24)
        s.t. 0 <= 500 + sum(made[j] - demand[j] * (1 + 0.1 * d[j]) for j in 0..=k) <= 3000
            for k in 0..24 for d[24] in interval(-1, 1) if sum(abs(d)) <= 4
    };
    assert_reaches(problem.solve(), 23026.93839);
}

/// The value is that of SciPy's root finder, on the ratio of the largest to the least time constant.
#[test]
fn the_loosest_parts_of_a_filter() {
    let problem = minimax! {
        var r in 1e3..=1e5 = 2e3, c in 1e-10..=1e-6 = 1e-9, tolerance in 0..=0.5;
        let gain(f, d) = 1 / hypot(1, TAU * f * r * (1 + tolerance * d[0]) * c * (1 + 2 * tolerance * d[1]));
        maximize tolerance
        s.t. gain(1e3, d) >= 0.9 for d[2] in interval(-1, 1) if norm(d) <= 1,
             gain(2e4, d) <= 0.15 for d[2] in interval(-1, 1) if norm(d) <= 1
    };
    assert_reaches(problem.solve(), 0.08544129975);
}

/// The worst mean loss within a relative entropy is the least over `s` of `s * (0.1 + ln(mean(exp(loss / s))))`.
#[test]
fn a_mix_against_every_nearby_distribution() {
    let loss =
        nalgebra::DMatrix::from_fn(40, 8, |i, j| 100.0 * ((i * (j + 2) + j * j) as f64).sin());
    let problem = minimax! {
        var x[8] in 0..;
        minimize max(dot(p, loss * x) for p[40] in interval(0, 1) if sum(p) == 1 && sum(v * ln(40 * v) for v in p) <= 0.1)
        s.t. sum(x) == 1
    };
    let solution = problem.solve().unwrap();
    let losses = &loss * nalgebra::DVector::from_column_slice(solution.x());
    let dual = |s: f64| s * (0.1 + losses.map(|one| (one / s).exp()).mean().ln());
    let worst = (1..200_000).map(|k| dual(0.001 * f64::from(k))).fold(f64::INFINITY, f64::min);
    assert_near(solution.objective(), worst, 1e-7);
    // Clarabel's, on the exponential cones of that dual.
    assert_near(solution.objective(), 11.81809, 1e-5);
}

/// The value is Clarabel's, on the matrix inequality that the S-lemma gives.
#[test]
fn least_squares_with_uncertain_data() {
    let data =
        nalgebra::DMatrix::from_fn(40, 8, |i, j| 100.0 * ((i * (j + 2) + j * j) as f64).sin());
    let problem = minimax! {
        var x[8];
        let miss(d) = [sum(data[i][j] * x[j] for j in 0..8) + 30 * d[i % 3] * x[i % 8] - 50 * cos(i) for i in 0..40];
        minimize max(norm(miss(d)) for d[3] in interval(-1, 1) if norm(d) <= 1)
    };
    assert_reaches(problem.solve(), 222.778688);
}
