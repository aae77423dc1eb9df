//! Dense models of middle size, long filters, and sparse families at other sizes than the references.

use crate::support::{assert_fails, assert_near};
use minimax::Limits;
use minimax::prelude::*;
use std::f64::consts::PI;
use std::time::Duration;

minimax! {
    /// A cosine one past the basis is its own least error, on any grid with its extremes.
    struct Overtone { n: usize, points: usize }
    var c[n];
    let miss(w) = sum((c[k] - 1 / (1 + k)) * cos(k * w) for k in 0..n) - cos(n * w);
    minimize max(abs(miss(w)) for w in linspace(0, PI, points))
}

#[test]
fn a_dense_fit_goes_through_the_normal_equations() {
    let solution = Overtone { n: 150, points: 601 }.solve().unwrap();
    assert_eq!(solution.method(), Method::InteriorPoint);
    assert_near(solution.objective(), 1.0, 1e-8);
    assert_near(solution.x()[99], 0.01, 1e-7);
}

#[test]
fn a_dense_fit_keeps_to_the_limits() {
    let fit = Overtone { n: 300, points: 3001 };
    assert_fails(
        Solver::new().limits(Limits::new().memory(20 << 20)).solve(&fit),
        ErrorKind::TooLarge,
        &["memory"],
    );
    assert_fails(
        Solver::new().time_limit(Duration::from_millis(1)).solve(&fit),
        ErrorKind::TimeLimit,
        &[],
    );
}

/// With data that the basis fits but for a few outliers, the least sum is that of the outliers.
#[test]
fn a_sum_of_magnitudes_drops_its_hidden_unknowns() {
    let (n, m) = (60, 600);
    let solution = minimax! {
        var c[n];
        minimize sum(abs(sum((c[k] - sin(k)) * cos(k * PI * (i + 0.5) / m) for k in 0..n) - if i % 100 == 7 { 3 } else { 0 }) for i in 0..m)
    };
    assert_near(solution.solve().unwrap().objective(), 18.0, 1e-6);
}

/// The same for a complex response: the circle `exp(i n w)` is orthogonal to the basis.
#[test]
fn lengths_are_solved_by_their_squares_and_reported_as_they_are() {
    let n = 50;
    let solution = minimax! {
        var h[n];
        let real(w) = sum((h[k] - 0.1) * cos(k * w) for k in 0..n) - 3 * cos(n * w);
        let imaginary(w) = sum((h[k] - 0.1) * sin(k * w) for k in 0..n) - 3 * sin(n * w);
        minimize max(hypot(real(w), imaginary(w)) for w in linspace(0, PI, 201))
    };
    let solution = solution.solve().unwrap();
    assert_near(solution.objective(), 3.0, 1e-7);
    assert!(
        solution.history().iter().rev().take(3).all(|step| (step.objective() - 3.0).abs() < 0.5)
    );
}

/// De la Vallée Poussin's theorem: an error that alternates once more than it has free unknowns is the least.
#[test]
fn long_filters_with_weights_three_bands_or_an_equality_alternate() {
    for (n, weight, is_pinned) in
        [(40, 1.0, false), (90, 30.0, false), (90, 1.0, true), (200, 0.1, true)]
    {
        let gap = 12.0 / n as f64;
        let solution = minimax! {
            var h[n];
            let gain(w) = sum(h[k] * cos(k * w) for k in 0..n);
            minimize max(
                abs(gain(w) - 1) for w in interval(0, 0.6),
                weight * abs(gain(w)) for w in interval(0.6 + gap, 2),
                abs(gain(w) - 0.5) for w in interval(2 + gap, PI),
            )
            s.t. gain(0) == 1 for _k in 0..1 if is_pinned
        };
        let solution = solution.solve().unwrap();
        let gain = |w: f64| (0..n).map(|k| solution.x()[k] * (k as f64 * w).cos()).sum::<f64>();
        let bands =
            [(0.0, 0.6, 1.0, 1.0), (0.6 + gap, 2.0, 0.0, weight), (2.0 + gap, PI, 0.5, 1.0)];
        let errors = bands.into_iter().flat_map(|(lo, hi, target, weight)| {
            (0..=6000).map(move |k| weight * (gain(lo + (hi - lo) * f64::from(k) / 6e3) - target))
        });
        let mut peaks: Vec<f64> = errors
            .map(|error| error / solution.objective())
            .filter(|share| share.abs() > 0.99)
            .collect();
        assert!(peaks.iter().all(|share| share.abs() < 1.0 + 1e-6), "{solution}");
        peaks.dedup_by_key(|share| *share > 0.0);
        assert!(peaks.len() + usize::from(is_pinned) > n, "{} peaks for {n}", peaks.len());
    }
}

#[test]
fn a_function_of_a_long_sum_does_not_fill_the_hessian() {
    let (n, solver) = (20_000, Solver::new().limits(Limits::new().memory(200 << 20)));
    let square =
        minimax! { var y[n]; minimize sum((v - 1)^2 for v in y) + (sum(v for v in y) - 5)^2 };
    assert_near(
        solver.solve(&square).unwrap().objective() * 20_001.0 / 19_995f64.powi(2),
        1.0,
        1e-8,
    );
    let concave = minimax! { var y[n] = 1; minimize sum(v^2 for v in y) - 2 * n * ln(sum(v for v in y) / n) / 4 };
    assert_near(solver.solve(&concave).unwrap().x()[7], 0.5, 1e-6);
    let product = minimax! {
        var a[n], b[n];
        minimize sum((v - 1)^2 for v in a, (v - 1)^2 for v in b) + sum(v for v in a) * sum(v for v in b) / n
    };
    assert_near(solver.solve(&product).unwrap().x()[7], 2.0 / 3.0, 1e-6);
}

#[test]
fn a_function_of_many_arguments_has_the_derivatives_of_its_formula() {
    fn chain<D: Real>(v: &[D], bends: bool) -> D {
        let link = |pair: &[D]| {
            (pair[0] * pair[1] / 3.0 - 1.0).sin() + pair[0].hypot(pair[1] + 2.0).powf(1.5)
        };
        let sum: D = v.windows(2).map(link).sum();
        if bends && v[0] > 0.0 { sum * sum } else { -sum }
    }
    for (bends, first) in [(false, 0.3), (true, 0.3), (true, -0.3)] {
        let squares = bends && first > 0.0;
        let called = minimax! { var v[20]; minimize chain(v, bends) };
        let written = minimax! {
            var v[20];
            let total = sum(sin(v[k] * v[k + 1] / 3 - 1) + hypot(v[k], v[k + 1] + 2)^1.5 for k in 0..19);
            minimize if squares { total^2 } else { -total }
        };
        let x: Vec<f64> = (0..20).map(|k| first + 0.1 * f64::from(k)).collect();
        let [found, expected] = [called.evaluator(), written.evaluator()].map(|model| {
            let mut model = model.unwrap();
            // A record from the other side of the branch must not be used again.
            model.at(&[-first; 20]).unwrap();
            let mut at = model.at(&x).unwrap();
            [at.gradient(0).unwrap().to_vec(), at.hessian(0).unwrap().concat()].concat()
        });
        found.iter().zip(expected).for_each(|(a, b)| assert_near(*a, b, 1e-11 * (1.0 + b.abs())));
    }
}

/// Every link has the same horizontal force, and the vertical one grows by a weight at each joint.
#[test]
fn chains_of_other_lengths_hang_in_balance() {
    for (n, span) in [(40, 0.5), (101, 0.8), (400, 0.6), (700, 0.7)] {
        let solution = minimax! {
            var x[n + 1] = [span * i for i in 0..=n], y[n + 1];
            minimize 7 * sum(v for v in y)
            s.t. (x[i + 1] - x[i])^2 + (y[i + 1] - y[i])^2 == 1 for i in 0..n, x[0] == 0, y[0] == 0, y[n] == 0, x[n] == span * n
        };
        let solution = solution.solve().unwrap();
        let (x, y) = solution.x().split_at(n + 1);
        let slope = |i: usize| (y[i + 1] - y[i]) / (x[i + 1] - x[i]);
        assert!(slope(1) > slope(0));
        (1..n - 1).for_each(|i| {
            assert_near((slope(i + 1) - slope(i)) / (slope(1) - slope(0)), 1.0, 1e-4)
        });
    }
}

/// The nearest convex sequence to a concave one is its least-squares line.
#[test]
fn long_chains_of_differences_are_met_to_rounding() {
    for n in [300, 3000] {
        let solution = minimax! {
            var x[n];
            minimize sum((x[i] + (2 * i / (n - 1) - 1)^2)^2 for i in 0..n)
            s.t. x[i] - 2 * x[i + 1] + x[i + 2] >= 0 for i in 0..n - 2
        };
        let squares = || (0..n).map(|i| (2.0 * i as f64 / (n - 1) as f64 - 1.0).powi(2));
        let mean = squares().sum::<f64>() / n as f64;
        let least: f64 = squares().map(|square| (square - mean).powi(2)).sum();
        assert_near(solution.solve().unwrap().objective() / least, 1.0, 1e-7);
    }
}

#[test]
fn sums_of_fourth_powers_reach_zero() {
    for n in [100, 1001, 5000] {
        let solution = minimax! {
            var x[n] = [1 - 2 * (i % 2) for i in 0..n];
            minimize sum((x[i] + x[i + 1] + x[n - 1])^4 for i in 0..n - 2) + (x[0] - x[1])^2 + (x[n - 2] + x[n - 1])^2
        };
        assert!(solution.solve().unwrap().objective() < 1e-15);
    }
}

#[cfg(feature = "parallel")]
#[test]
fn blocked_algebra_gives_the_same_bits_on_any_number_of_threads() {
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| Overtone { n: 220, points: 881 }.solve().unwrap().x().to_vec())
    });
    assert_eq!(one, three);
}
