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
    assert_fails(Solver::new().time_limit(Duration::ZERO).solve(&fit), ErrorKind::TimeLimit, &[]);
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
fn dense_lengths_are_solved_as_cones() {
    let n = 50;
    let solution = minimax! {
        var h[n];
        let real(w) = sum((h[k] - 0.1) * cos(k * w) for k in 0..n) - 3 * cos(n * w);
        let imaginary(w) = sum((h[k] - 0.1) * sin(k * w) for k in 0..n) - 3 * sin(n * w);
        minimize max(hypot(real(w), imaginary(w)) for w in linspace(0, PI, 201))
    };
    let solution = solution.solve().unwrap();
    assert_near(solution.objective(), 3.0, 1e-7);
    assert!(solution.method() == Method::InteriorPoint && solution.iterations() < 20);
}

/// `Sqp` shares none of the cone method's steps.
#[test]
fn cones_with_bounds_equalities_or_curved_parts_agree_with_sqp() {
    for (cap, bend, energy) in [(0.25, 0.0, 9.0), (9.0, 0.02, 9.0), (9.0, 0.0, 0.3)] {
        let (n, grid) = (48, Vec::from_iter((0..=200).map(|k| PI * f64::from(k) / 200.0)));
        let problem = minimax! {
            var h[n] in ..=cap;
            let plain(w) = sum(h[k] * exp(-1i * k * w) for k in 0..n);
            let response(w) = plain(w) + bend * plain(w)^2;
            minimize max(abs(response(w)) for w in grid if w >= 1.3)
            s.t. abs(response(w) - exp(-16i * w)) <= 0.2 for w in grid if w <= 1,
                 sum(h) == 1, sum(h[k]^2 for k in 0..n) <= energy
        };
        let [own, other] = [Method::Auto, Method::Sqp]
            .map(|method| Solver::new().method(method).solve(&problem).unwrap());
        assert!(own.history()[0].method() == Method::InteriorPoint && own.iterations() < 35);
        assert_near(own.objective() / other.objective(), 1.0, 1e-7);
    }
}

/// The path is straight, so each link is an equal share of it.
#[test]
fn sparse_lengths_are_solved_by_their_squares_and_reported_as_they_are() {
    let n = 300;
    let solution = minimax! {
        var x[n + 1] = [sin(i) for i in 0..=n], y[n + 1];
        minimize max(hypot(x[i + 1] - x[i], y[i + 1] - y[i]) for i in 0..n)
        s.t. x[0] == 0, y[0] == 0, x[n] == 3 * n, y[n] == 4 * n
    };
    let solution = solution.solve().unwrap();
    assert_near(solution.objective(), 5.0, 1e-7);
    assert!(
        solution.history().iter().rev().take(3).all(|step| (step.objective() - 5.0).abs() < 0.5)
    );
}

/// With the best weighted filter's pass ripple as a limit, its stop ripple is the optimum. A gain that
/// is bent one to one only moves the limits.
#[test]
fn limited_and_curved_long_filters_take_one_round() {
    let (n, gap) = (80, 0.2);
    let weighted = minimax! {
        var h[n];
        let gain(w) = sum(h[k] * cos(k * w) for k in 0..n);
        minimize max(abs(gain(w) - 1) / 100 for w in interval(0, 1), abs(gain(w)) for w in interval(1 + gap, PI))
    };
    let leak = weighted.solve().unwrap().objective();
    for bend in [0.0, 0.05] {
        let bent = |gain: f64| gain + bend * gain.powi(3);
        let (low, high) = (bent(1.0 - 100.0 * leak), bent(1.0 + 100.0 * leak));
        let limited = minimax! {
            var h[n] in -1..=1;
            let plain(w) = sum(h[k] * cos(k * w) for k in 0..n);
            let gain(w) = if bend == 0 { plain(w) } else { plain(w) + bend * plain(w)^3 };
            minimize max(abs(gain(w)) for w in interval(1 + gap, PI))
            s.t. low <= gain(w) <= high for w in interval(0, 1)
        };
        let solution = limited.solve().unwrap();
        assert_near(solution.objective() / leak, 1.0, 1e-6);
        assert!(solution.iterations() <= 3, "{solution}");
    }
}

/// Bernstein's constant, 0.28017, is the limit of the error in `|t|` times the degree.
#[test]
fn the_ripples_of_a_polynomial_of_high_degree_are_seen_where_they_crowd() {
    let n = 150;
    let problem = minimax! {
        var c[n + 1];
        minimize max(2 * n * abs(t - sum(c[k] * cos(2 * k * acos(t)) for k in 0..=n)) for t in interval(0, 1))
    };
    assert_near(problem.solve().unwrap().objective(), 0.28017, 1e-5);
}

/// The optimum is a vertex, and its rows are so ill-conditioned that a guard lets them give.
#[test]
fn cams_of_other_sizes_end_at_their_first_vertex() {
    for n in [200, 300, 500] {
        let problem = minimax! {
            let step = 2 * PI / (5 * (n + 1));
            var radius[n] in 1..=2 = 1.5;
            let r(i) = if i < 0 { 1 } else if i < n { radius[i] } else if i == n { 2 } else { radius[n - 1] };
            maximize PI / n * sum(radius[i] for i in 0..n)
            s.t. 2 * cos(step) * r(i - 1) * r(i + 1) <= r(i) * (r(i - 1) + r(i + 1)) for i in -1..=n,
                 -1.5 * step <= r(i + 1) - r(i) <= 1.5 * step for i in -1..n
        };
        // Each radius is the least that convexity, the steepest rise and the bound allow.
        let step = 2.0 * PI / (5.0 * f64::from(n + 1));
        let (mut before, mut radius, mut area) = (1.0_f64, 1.0_f64, 0.0);
        for _ in 0..n {
            let convex = (2.0 * step.cos() / radius - 1.0 / before).recip();
            (before, radius) = (radius, convex.min(radius + 1.5 * step).min(2.0));
            area += PI / f64::from(n) * radius;
        }
        let solution = problem.solve().unwrap();
        assert!(solution.iterations() < 80, "{solution}");
        assert_near(solution.objective(), area, 1e-7);
    }
}

/// Goddard's rocket from the COPS set, against IPOPT. Four states begin or end on a bound.
#[test]
fn a_state_may_be_pinned_to_its_own_bound() {
    let n = 500;
    let problem = minimax! {
        var h[n + 1] in 1.. = 1, v[n + 1] in 0.. = [i / n * (1 - i / n) for i in 0..=n];
        var m[n + 1] in 0.6..=1 = [1 - 0.4 * i / n for i in 0..=n], thrust[n + 1] in 0..=3.5 = 1.75;
        var dt in 0.. = 1 / n;
        let push(i) = (thrust[i] - 310 * v[i]^2 * exp(-500 * (h[i] - 1))) / m[i] - 1 / h[i]^2;
        maximize h[n]
        s.t. h[i + 1] == h[i] + dt / 2 * (v[i] + v[i + 1]) for i in 0..n,
             v[i + 1] == v[i] + dt / 2 * (push(i) + push(i + 1)) for i in 0..n,
             m[i + 1] == m[i] - dt * (thrust[i] + thrust[i + 1]) for i in 0..n,
             h[0] == 1, v[0] == 0, m[0] == 1, m[n] == 0.6
    };
    assert_near(problem.solve().unwrap().objective(), 1.01283, 1e-5);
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
