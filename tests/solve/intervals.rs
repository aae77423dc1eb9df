//! Terms and rows that hold over a whole interval.

use crate::support::{all_methods, assert_all_reach, assert_fails, assert_near};
use minimax::prelude::*;
use std::f64::consts::PI;

/// The greatest of a million even samples.
fn worst(lo: f64, hi: f64, height: impl Fn(f64) -> f64) -> f64 {
    (0..=1_000_000).map(|k| height(lo + (hi - lo) * f64::from(k) / 1e6)).fold(f64::MIN, f64::max)
}

fn resonance(t: f64, centre: f64, width: f64) -> f64 {
    1.0 / (1.0 + (2.0 * (t - centre) / width).powi(2))
}

minimax! {
    struct Monomial { n: usize }
    var c[n];
    minimize max(error: abs(t^n - sum(c[k] * t^k for k in 0..n)) for t in interval(-1, 1))
}

#[test]
fn the_error_of_a_monomial_is_a_chebyshev_polynomial() {
    for n in 1..=12 {
        let solution = Monomial { n }.solve().unwrap();
        assert_near(solution.objective() * 2f64.powi(n as i32 - 1), 1.0, 1e-7);
        let peaks: Vec<f64> = solution.peaks().map(|peak| peak.position().unwrap()).collect();
        assert_eq!(peaks.len(), n + 1);
        for (k, at) in peaks.into_iter().enumerate() {
            assert_near(at, -(PI * k as f64 / n as f64).cos(), 1e-4);
        }
        assert_near(solution.peaks().map(|peak| peak.multiplier()).sum(), 1.0, 1e-9);
    }
}

#[test]
fn every_method_takes_intervals() {
    assert_all_reach(&Monomial { n: 5 }, 1.0 / 16.0);
    // The disc is the meet of its tangent half-planes.
    let disc = minimax! {
        var a, b;
        maximize a + 2 * b
        s.t. a * cos(t) + b * sin(t) <= 1 for t in interval(0, TAU)
    };
    assert_all_reach(&disc, 5f64.sqrt());
}

#[test]
fn a_nonlinear_fit_survives_a_million_point_check() {
    let problem = minimax! {
        var x[4] = [1, 1, -3, -1];
        minimize max(abs(x[0] * exp(x[2] * t) + x[1] * exp(x[3] * t) - 1 / (1 + t)) for t in interval(-0.5, 0.5))
    };
    for method in all_methods().filter(|&method| method != Method::GradientProjection) {
        let solution = Solver::new().method(method).solve(&problem).unwrap();
        let x = solution.x();
        let error =
            |t: f64| (x[0] * (x[2] * t).exp() + x[1] * (x[3] * t).exp() - 1.0 / (1.0 + t)).abs();
        assert_near(worst(-0.5, 0.5, error) / solution.objective(), 1.0, 1e-7);
        assert_near(solution.objective(), 0.0020697743, 1e-9);
    }
}

#[test]
fn a_filter_with_two_bands_survives_a_million_point_check() {
    let solution = minimax! {
        var h[64];
        let gain(w) = sum(h[k] * cos(k * w) for k in 0..64);
        minimize max(
            pass: abs(gain(w) - 1) for w in interval(0, 0.4 * PI),
            stop: 10 * abs(gain(w)) for w in interval(0.44 * PI, PI),
        )
    }
    .solve()
    .unwrap();
    // Clenshaw's recurrence.
    let gain = |w: f64| {
        let (h, twice) = (solution.x(), 2.0 * w.cos());
        let (b1, b2) =
            h[1..].iter().rev().fold((0.0, 0.0), |(b1, b2), h| (h + twice * b1 - b2, b1));
        h[0] + 0.5 * twice * b1 - b2
    };
    assert_near(worst(0.0, 0.4 * PI, |w| (gain(w) - 1.0).abs()) / solution.objective(), 1.0, 1e-7);
    assert_near(worst(0.44 * PI, PI, |w| 10.0 * gain(w).abs()) / solution.objective(), 1.0, 1e-7);
    assert!(solution.objective() > 0.0107394154, "a grid can only flatter");
    assert_eq!(solution.peaks().filter(|peak| peak.is_binding()).count(), 65);
}

#[test]
fn a_resonance_a_thousandth_wide_is_found_anywhere() {
    for k in 0..200 {
        let centre = (f64::from(k) * 0.618_033_988_749_895).fract();
        let on_a_slope = minimax! {
            var level;
            minimize max(abs(t + 2 / (1 + ((t - centre) / 5e-4)^2) - level) for t in interval(0, 1))
        };
        let bell = minimax! {
            var level;
            minimize max(abs(exp(-((t - centre) / 5e-4)^2) - level) for t in interval(0, 1))
        };
        let top = on_a_slope.solve().unwrap();
        assert_near(top.x()[0] + top.objective(), centre + 2.0, 1e-6);
        assert_near(bell.solve().unwrap().objective(), 0.5, 1e-7);
    }
}

/// The first peak of this error is less than a cell from the end.
#[test]
fn peaks_that_crowd_towards_a_singular_end() {
    let solution = minimax! {
        var p[4] = [0.1, 1, 0, 0], q[3];
        let fit(t) = sum(p[k] * t^k for k in 0..4) / (1 + sum(q[k] * t^(k + 1) for k in 0..3));
        minimize max(abs(fit(t) - sqrt(t)) for t in interval(0, 1))
    }
    .solve()
    .unwrap();
    let horner = |c: &[f64], t: f64| c.iter().rev().fold(0.0, |sum, c| sum * t + c);
    let (p, q) = solution.x().split_at(4);
    let error = |root: f64| {
        (horner(p, root * root) / (1.0 + root * root * horner(q, root * root)) - root).abs()
    };
    assert_near(worst(0.0, 1.0, error) / solution.objective(), 1.0, 1e-6);
    assert_eq!(solution.peaks().filter(|peak| peak.is_binding()).count(), 8);
}

#[test]
fn a_higher_resolution_finds_a_narrower_peak() {
    let problem = minimax! {
        var level;
        minimize max(abs(exp(-((t - 0.3337) / 1e-5)^2) - level) for t in interval(0, 1))
    };
    assert_near(problem.solve().unwrap().objective(), 0.0, 1e-7);
    let fine = Solver::new().resolution(100_000).solve(&problem).unwrap();
    assert_near(fine.objective(), 0.5, 1e-7);
}

#[test]
fn an_interval_stands_beside_ordinary_clauses() {
    let slopes = [1.0, 2.0, 3.0];
    let solution = minimax! {
        var c[3];
        minimize max(miss: abs(slopes[i] * t * (1 - t) - c[i]) for t in interval(0, 1) for i in 0..3)
        s.t. c[i] <= 0.3 + (t - 0.123)^2 for i in 0..3 for t in interval(0, i + 1)
    }
    .solve()
    .unwrap();
    assert_near(solution.objective(), 0.75 - 0.3, 1e-8);
    let binding: Vec<_> = solution.peaks().filter(|peak| peak.is_binding()).collect();
    assert_eq!((binding.len(), binding[0].label(), binding[0].index()[1]), (2, "miss", 2.0));
    assert_near(binding[0].position().unwrap(), 0.5, 1e-4);
    assert_near(binding[1].position().unwrap(), 0.123, 1e-4);
}

#[test]
fn the_position_may_pass_through_a_rust_function_or_a_kink() {
    fn scaled<D: Real>(gain: D, t: f64) -> D {
        gain * resonance(t, 0.4, 0.01)
    }
    let call =
        minimax! { var gain; maximize gain s.t. scaled(gain, t) <= 3 for t in interval(0, 1) };
    assert_near(call.solve().unwrap().objective(), 3.0, 1e-7);
    // The best quadratic for |t| on [-1, 1] is t² + 1/8.
    let corner =
        minimax! { var a, b; minimize max(abs(a + b * t^2 - abs(t)) for t in interval(-1, 1)) };
    assert_near(corner.solve().unwrap().objective(), 0.125, 1e-8);
    let summed = minimax! { var a; minimize max(abs(a - sin(t)) + abs(a - cos(t)) for t in interval(0, TAU)) };
    assert_near(summed.solve().unwrap().objective(), 2f64.sqrt(), 1e-7);
}

#[test]
fn a_maximin_a_two_sided_row_and_an_interval_of_one_point() {
    let floor = minimax! { var a; maximize min(a * t * (1 - t) + (t - 0.5)^2 - a / 8 for t in interval(0, 1)) };
    assert_near(floor.solve().unwrap().objective(), 0.125, 1e-7);
    let band = minimax! { var a; maximize a s.t. -1 <= a * sin(t) <= 2 for t in interval(0, 5) };
    assert_near(band.solve().unwrap().objective(), 1.0, 1e-8);
    let point = minimax! { var a; minimize max((a - t)^2 + t for t in interval(2, 2)) };
    assert_near(point.solve().unwrap().objective(), 2.0, 1e-8);
}

#[test]
fn a_conflict_between_grid_points_is_found() {
    let problem = minimax! {
        var a;
        minimize a^2
        s.t. above: a >= resonance(t, 0.7071, 0.002) for t in interval(0, 1), below: a <= 0.99
    };
    assert_fails(problem.solve(), ErrorKind::Infeasible, &["`above[t = 0.707", "`below`"]);
}

#[test]
fn a_pole_inside_the_interval_is_no_success() {
    let problem = minimax! { var a; minimize max(abs(a - 1 / (t - 0.3)) for t in interval(0, 1)) };
    assert_fails(problem.solve(), ErrorKind::NotFinite, &["[t = 0.3]", "pole"]);
    let one_sided =
        minimax! { var a; minimize max(a^2 - ln(abs(t^2 - 2)) for t in interval(0, 2)) };
    assert_fails(one_sided.solve(), ErrorKind::NotFinite, &["[t = 1.414214]", "pole"]);
}
