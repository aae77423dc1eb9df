//! `Solver::prove`. The enclosures themselves are tested in `minimax-ad`.

use crate::{assert_fails, assert_reaches};
use minimax::prelude::*;
use minimax::{Error, Vars};

fn prove<V: Vars>(problem: &impl Problem<Vars = V>) -> Result<Solution<V>, Error> {
    Solver::new().prove(true).solve(problem)
}

/// Asserts that the bound is beyond the true optimum, and close to it.
#[track_caller]
fn assert_proves<V: Vars>(problem: &impl Problem<Vars = V>, optimum: f64) {
    let solution = assert_reaches(prove(problem), optimum);
    let beyond = solution.proved_bound().unwrap() - optimum;
    assert!((0.0..=1e-4 * optimum.abs()).contains(&beyond), "{solution}");
}

#[test]
fn a_needle_is_found_in_a_term_a_row_and_a_box() {
    let term = minimax! { var a; minimize max(abs(a - exp(-((t - 0.61803) / 1e-9)^2)) for t in interval(0, 1)) };
    assert_proves(&term, 0.5);
    let row = minimax! { var a; minimize a s.t. a >= 1 + exp(-((t - 0.61803) / 1e-9)^2) for t in interval(0, 1) };
    assert_reaches(prove(&row), 2.0);
    let cube = minimax! {
        var a;
        minimize max(abs(a - exp(-sum(((v - 0.3719) / 1e-5)^2 for v in d))) for d[3] in interval(0, 1))
    };
    assert_proves(&cube, 0.5);
}

#[test]
fn a_maximum_is_bounded_from_below() {
    let problem = minimax! { var a; maximize min(3 - (a - sin(t))^2 for t in interval(0, 5)) };
    let solution = assert_reaches(prove(&problem), 2.0);
    assert!((1.9998..=2.0).contains(&solution.proved_bound().unwrap()), "{solution}");
    assert!(solution.to_string().contains("Proved: no term is below 1.999"), "{solution}");
}

#[test]
fn a_filter_of_forty_taps() {
    let problem = minimax! {
        var h[40];
        let gain(w) = sum(h[k] * cos(k * w) for k in 0..40);
        minimize max(abs(gain(w) - 1) for w in interval(0, 1), abs(gain(w)) for w in interval(1.4, PI))
    };
    let solution = prove(&problem).unwrap();
    let gain = |w: f64| (0..40).map(|k| solution.x()[k] * (k as f64 * w).cos()).sum::<f64>();
    let worst = (0..=20_000).map(|k| (gain(f64::from(k) / 2e4) - 1.0).abs()).fold(0.0, f64::max);
    assert!((1.0..1.0001).contains(&(solution.proved_bound().unwrap() / worst)), "{solution}");
}

#[test]
fn limits_infinite_ends_kinks_and_infinite_slopes() {
    assert_proves(
        &minimax! { var a; minimize max(abs(a - sin(t) / t) for t in interval(-PI, PI)) },
        0.5,
    );
    assert_proves(
        &minimax! { var a; minimize max(abs(a - t / (1 + t^2)) for t in interval(0, INFINITY)) },
        0.25,
    );
    assert_proves(
        &minimax! { var a, b; minimize max(abs(a + b * t - sqrt(t)) for t in interval(0, 1)) },
        0.125,
    );
    assert_proves(
        &minimax! { var a, b; minimize max(abs(a + b * t^2 - abs(t)) for t in interval(-1, 1)) },
        0.125,
    );
    let logistic =
        minimax! { var a; minimize max(abs(a - 1 / (1 + exp(-t))) for t in interval(0, INFINITY)) };
    assert_proves(&logistic, 0.25);
}

#[test]
fn a_rust_function_over_real_is_followed() {
    fn bell<D: Real>(t: D, width: f64) -> D {
        (-((t - 0.25) / width).powi(2)).exp().max(D::from(0.2))
    }
    fn scaled<D: Real>(gain: D, t: D) -> D {
        gain * bell(t, 1e-8)
    }
    assert_proves(
        &minimax! { var a; minimize max(abs(a - bell(t, 1e-8)) for t in interval(0, 0.9)) },
        0.4,
    );
    assert_proves(
        &minimax! { var a; minimize max(abs(scaled(a, t) - 3) for t in interval(0, 0.9)) },
        2.0,
    );
}

#[test]
fn what_cannot_be_followed_is_refused_by_name() {
    fn table(t: f64) -> f64 {
        t.sin()
    }
    fn ramp<D: Real>(t: D) -> D {
        if t > 0.5 { t } else { t * t }
    }
    let plain = minimax! { var a; minimize max(miss: abs(a - table(t)) for t in interval(0, 1)) };
    let error = assert_fails(prove(&plain), ErrorKind::Unproved, &["`miss[", "`table`"]);
    assert!((error.best().unwrap().objective() - 0.5 * 1f64.sin()).abs() < 1e-8);
    let branching = minimax! { var a; minimize max(abs(a - ramp(t)) for t in interval(0, 1)) };
    assert_fails(prove(&branching), ErrorKind::Unproved, &["`ramp`", "branch"]);
    assert_reaches(branching.solve(), 0.5);
}

#[test]
fn a_model_without_intervals_is_bounded_by_its_terms() {
    assert_proves(&minimax! { var a; minimize max((a - 1)^2, (a + 1)^2) }, 1.0);
}

#[test]
fn a_peak_that_the_proof_finds_in_a_row_joins_the_problem() {
    let problem = minimax! {
        var gain;
        minimize (gain - 1)^2
        s.t. gain * exp(-((t - 0.7) / 1e-6)^2) <= 0.5 for t in interval(0, 1)
    };
    assert_reaches(prove(&problem), 0.25);
}

#[test]
fn a_filter_may_leave_nothing_of_a_row() {
    let problem = minimax! {
        var a;
        minimize max((a - t)^2 for t in interval(0, 1))
        s.t. floor: a >= t for t in interval(0, 1) if t > 2
    };
    assert_reaches(problem.solve(), 0.25);
    assert_fails(prove(&problem), ErrorKind::Unproved, &["floor"]);
}

#[test]
fn singular_ends_with_a_limit_are_proved() {
    let entropy = minimax! { var a; minimize max(abs(a + t * ln(t)) for t in interval(0, 1)) };
    assert_proves(&entropy, 0.5 / std::f64::consts::E);
    // The error is that of Sollya's `remez`.
    let roots = minimax! {
        var c[3];
        minimize max(abs(sqrt(1 - t) * sum(c[k] * t^k for k in 0..3) / acos(t) - 1) for t in interval(0, 1))
    };
    assert!((3.911354e-4..3.912e-4).contains(&prove(&roots).unwrap().proved_bound().unwrap()));
}
