//! Best approximations, judged by the theorem of de la Vallée Poussin: an error that alternates
//! once more than there are unknowns is nowhere less than the optimum at its least peak.

use minimax::prelude::*;
use std::f64::consts::PI;

/// Asserts that the error has the size reported, and alternates often enough to be the least.
#[track_caller]
fn assert_best<V>(
    case: &str,
    solution: &Solution<V>,
    (lo, hi): (f64, f64),
    error: impl Fn(f64) -> f64,
) {
    let (level, slack) = (solution.objective(), 2.0 * solution.accuracy());
    let share = |k: i32| (0.5 - 0.5 * (PI * f64::from(k) / 2e4).cos()).powi(5);
    let errors = || (0..=20_000).map(|k| error(lo + (hi - lo) * share(k))).filter(|e| !e.is_nan());
    let worst = errors().fold(0.0, |worst, error| error.abs().max(worst));
    assert!(worst <= level + slack, "{case}: {worst:e} is reported as {solution}");
    let mut signs: Vec<f64> =
        errors().filter(|error| error.abs() >= 0.999 * level - slack).map(f64::signum).collect();
    signs.dedup();
    assert!(signs.len() > solution.x().len(), "{case}: {} peaks in {solution}", signs.len());
}

fn horner(coefficients: &[f64], t: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * t + coefficient)
}

const TARGETS: [(f64, f64); 10] = [
    (0.0, 1.0),
    (0.0, 10.0),
    (0.0, 12.0),
    (0.0, 5.0),
    (0.0, 3.0),
    (0.01, 1.0),
    (0.0, 3.0),
    (0.0, 8.0),
    (0.0, 1.4),
    (-6.0, 8.0),
];

fn target<D: Real>(number: usize, t: D) -> D {
    match number {
        0 => t.sqrt(),
        1 => t.atan(),
        2 => (-t).exp(),
        3 => t.tanh(),
        4 => (-t * t).exp(),
        5 => t.ln(),
        6 => t.cos(),
        7 => t.cbrt(),
        8 => t.tan(),
        _ => ((-t).exp() + 1.0).recip(),
    }
}

fn plain_target(number: usize, t: f64) -> f64 {
    target(number, t)
}

#[test]
fn rational_fits_need_no_guard_from_ordinary_starts() {
    for (number, (lo, hi)) in TARGETS.into_iter().enumerate() {
        for (m, n, start) in
            [(1, 1, 0), (1, 3, 1), (3, 2, 0), (2, 3, 1), (4, 4, 1), (5, 5, 0), (6, 6, 1)]
        {
            let recorded = minimax! {
                var p[m + 1] = start, q[n] = start;
                let fit(t) = sum(p[k] * t^k for k in 0..=m) / (1 + sum(q[k] * t^(k + 1) for k in 0..n));
                minimize max(abs(fit(t) - target(number, t)) for t in interval(lo, hi))
            };
            // A function of plain numbers hides the target from the search, but not the divisor.
            let plain = minimax! {
                var p[m + 1] = start, q[n] = start;
                let fit(t) = sum(p[k] * t^k for k in 0..=m) / (1 + sum(q[k] * t^(k + 1) for k in 0..n));
                minimize max(abs(fit(t) - plain_target(number, t)) for t in interval(lo, hi))
            };
            let case = format!("target {number} of type {m}, {n}");
            let error = |x: &[f64], t: f64| {
                horner(&x[..=m], t) / (1.0 + t * horner(&x[m + 1..], t)) - target(number, t)
            };
            let solution = recorded.solve().expect(&case);
            assert_best(&case, &solution, (lo, hi), |t| error(solution.x(), t));
            let solution = plain.solve().expect(&case);
            assert_best(&case, &solution, (lo, hi), |t| error(solution.x(), t));
        }
    }
}

#[test]
fn sums_of_exponentials_over_short_and_long_ranges() {
    for (n, hi) in [
        (2, 10.0),
        (5, 10.0),
        (6, 10.0),
        (3, 1e2),
        (7, 1e2),
        (4, 1e3),
        (8, 1e3),
        (5, 1e5),
        (8, 1e6),
    ] {
        let problem = minimax! {
            var a[n] in 0.. = [3^(-k) for k in 0..n], b[n] in 0.. = [3^(-k) for k in 0..n];
            minimize max(abs(sum(a[k] * exp(-b[k] * t) for k in 0..n) - 1 / t) for t in interval(1, hi))
        };
        let case = format!("{n} exponentials up to {hi}");
        let solution = problem.solve().expect(&case);
        let x = solution.x();
        let error = |t: f64| (0..n).map(|k| x[k] * (-x[n + k] * t).exp()).sum::<f64>() - 1.0 / t;
        assert_best(&case, &solution, (1.0, hi), error);
    }
}

#[test]
fn relative_errors_that_are_0_over_0_at_an_end() {
    for n in 2..=7 {
        let sine = minimax! {
            var c[n];
            minimize max(abs(sum(c[k] * t^(2 * k + 1) for k in 0..n) / sin(t) - 1) for t in interval(0, PI / 2))
        };
        let solution = sine.solve().unwrap();
        let error = |t: f64| t * horner(solution.x(), t * t) / t.sin() - 1.0;
        assert_best("sine", &solution, (0.0, PI / 2.0), error);
        let cancelling = minimax! {
            var c[n];
            minimize max(abs(sum(c[k] * t^k for k in 0..n) - (exp(t) - 1) / t) for t in interval(-0.5, 1))
        };
        let solution = cancelling.solve().unwrap();
        assert_best("exp", &solution, (-0.5, 1.0), |t| horner(solution.x(), t) - t.exp_m1() / t);
    }
}

/// The errors are those of Cody, Meinardus and Varga (1969), to their four digits.
#[test]
fn the_exponential_on_the_whole_half_line() {
    for (n, printed) in
        [(1, 6.683e-2), (2, 7.359e-3), (3, 7.994e-4), (4, 8.652e-5), (5, 9.346e-6), (6, 1.008e-6)]
    {
        let problem = minimax! {
            var p[n + 1], q[n] = 1;
            let fit(t) = sum(p[k] * t^k for k in 0..=n) / (1 + sum(q[k] * t^(k + 1) for k in 0..n));
            minimize max(abs(fit(t) - exp(-t)) for t in interval(0, INFINITY))
        };
        let solution = problem.solve().unwrap();
        assert!((solution.objective() / printed - 1.0).abs() < 1e-3, "{n}: {solution}");
    }
}

/// A cosine sum that stays below 1 has a mean of at most 1, and only the constant reaches that.
#[test]
fn many_unknowns_with_an_interval_only_in_a_one_sided_row() {
    let problem = minimax! {
        var c[20];
        minimize -c[0]
        s.t. sum(c[k] * cos(k * t) for k in 0..20) <= 1 for t in interval(0, PI)
    };
    crate::assert_reaches(problem.solve(), -1.0);
}
