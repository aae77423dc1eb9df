//! A worst case as a quantity in a formula.

use crate::assert_reaches;
use crate::assertions::{all_methods, assert_fails, assert_near};
use minimax::ErrorKind;
use minimax::prelude::*;

/// The least range of `t³ - a t` is twice Chebyshev's 1/4.
#[test]
fn a_range_is_a_max_less_a_min() {
    let problem = minimax! {
        var a;
        let miss(t) = t^3 - a * t;
        minimize max(high: miss(t) for t in interval(-1, 1)) - min(low: miss(t) for t in interval(-1, 1))
    };
    for method in all_methods() {
        let solution = assert_reaches(Solver::new().method(method).solve(&problem), 0.5);
        let low = solution
            .peaks()
            .find(|peak| peak.label() == "low" && peak.position() > Some(0.0))
            .unwrap();
        assert_near(low.value(), -0.25, 1e-6);
        assert_near(low.position().unwrap(), 0.5, 1e-3);
        assert_eq!((solution.x().len(), solution.rows().count()), (1, 0));
    }
}

#[test]
fn it_stands_wherever_a_kink_may() {
    let in_loops = minimax! {
        var c[3];
        let peak(k) = max(abs(c[k] - t^2) for t in interval(k, k + 1));
        minimize sum((k + 1) * peak(k) for k in 0..3)
    };
    assert_reaches(in_loops.solve(), 0.5 + 2.0 * 1.5 + 3.0 * 2.5);
    let under_functions = minimax! {
        var c;
        let peak = max(abs(c - sin(t)) for t in interval(0, 2));
        minimize 20 * log10(peak) + exp(peak) + peak^2 + max(0.1, peak - 1)
    };
    assert_reaches(under_functions.solve(), 20.0 * 0.5f64.log10() + 0.5f64.exp() + 0.25 + 0.1);
    let in_rows = minimax! {
        var a, b;
        maximize a + 2 * b
        s.t. max(a * cos(t) for t in interval(0.5, 1)) + max(0, b * t * (1 - t) for t in interval(0, 1)) <= 1,
             min(a - t for t in interval(-1, 0)) >= 0
    };
    assert_reaches(in_rows.solve(), 8.0);
}

#[test]
fn a_row_with_slack_reports_the_true_worst_case() {
    let problem = minimax! {
        var a;
        minimize (a - 2)^2 + 1
        s.t. spare: 1 + max(a * sin(t) for t in interval(0, 3)) <= 10
    };
    assert_near(assert_reaches(problem.solve(), 1.0).row("spare", &[]).unwrap().value(), 3.0, 1e-6);
}

#[test]
fn it_may_run_over_a_set_or_a_vector() {
    let over_a_ball = minimax! {
        var x[30];
        minimize sum((v - 1)^2 for v in x) + 2 * max(dot(x, d) for d[30] in interval(-1, 1) if norm(d) <= 1)
    };
    assert_reaches(over_a_ball.solve(), 2.0 * 30f64.sqrt() - 1.0);
    let over_a_vector = minimax! {
        var x[2];
        minimize 1 + max(abs(x - [t, 3 * t^2]) for t in interval(0, 1))
    };
    assert_reaches(over_a_vector.solve(), 2.5);
}

/// `1 + a t - t²` is flattest for `a = 1`, where its ends are 0.8 of its top.
#[test]
fn a_row_over_an_interval_may_use_it() {
    let named = minimax! {
        var a = 0.5, share in 0..=1;
        let gain(t) = 1 + a * t - t^2;
        let top = max(gain(t) for t in interval(0, 1));
        minimize a
        s.t. gain(t) >= 0.8 * top for t in interval(0, 1), share == 0
    };
    assert_reaches(named.solve(), 1.0);
    let inline = minimax! {
        var a = 0.5;
        let gain(t) = 1 + a * t - t^2;
        minimize a
        s.t. gain(t) >= 0.75 * max(gain(t) for t in interval(0, 1)) for t in interval(0, 1)
    };
    assert_reaches(inline.solve(), (8.0 - 28f64.sqrt()) / 3.0);
    let dependent = minimax! {
        var a;
        minimize max((a - t)^2 + max(s * t - s^2 for s in interval(-2, 2)) for t in interval(-1, 1))
    };
    assert_reaches(dependent.solve(), 1.25);
}

#[test]
fn whole_unknowns_and_proofs_see_it() {
    let whole = minimax! {
        var n: integer in 0..=9, a;
        minimize 0.1 * n + 2 * max(abs(n * t + a - 3.3 * t^2) for t in interval(0, 1))
    };
    assert_reaches(whole.solve(), 0.3 + 0.3 + 9.0 / 13.2);
    let needle = minimax! {
        var a;
        minimize 1 + max(abs(a - exp(-((t - 0.3) / 1e-9)^2)) for t in interval(0, 1))
    };
    let bound = Solver::new().prove(true).solve(&needle).unwrap().proved_bound().unwrap();
    assert!((1.5..1.5002).contains(&bound), "{bound}");
}

#[test]
fn misuse_is_named() {
    let nothing = minimax! { var a; minimize a^2 + max(a * t for t in interval(0, 1) if t > 2) };
    assert_fails(nothing.solve(), ErrorKind::InvalidModel, &["`a * t`", "no point"]);
    let weight = -1.0;
    let turned = minimax! { var a; minimize a^2 + weight * max(a * t for t in interval(0, 1)) };
    assert_fails(turned.solve(), ErrorKind::InvalidModel, &["wrong way"]);
    let squared = minimax! { var a; minimize max(a - t for t in interval(0, 1))^2 + a };
    assert_fails(squared.solve(), ErrorKind::InvalidModel, &["may be negative"]);
    let anew = minimax! {
        var a;
        let inner(t) = max(a * s * t for s in interval(0, 1));
        minimize max(a^2 + inner(t) for t in interval(0, 1))
    };
    assert_fails(anew.solve(), ErrorKind::InvalidModel, &["both intervals"]);
}
