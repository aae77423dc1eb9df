//! Long searches, and those that cannot end well.

use crate::assertions::assert_fails;
use minimax::prelude::*;
use minimax::{Limits, Step};
use std::ops::ControlFlow;
use std::time::Duration;

minimax! {
    struct Taps { count: usize }
    var q[count]: integer in -128..=128;
    let gain(w) = sum(q[k] / 128 * cos(k * w) for k in 0..count);
    minimize max(abs(gain(w) - 1) for w in linspace(0, 0.9, 60), abs(gain(w)) for w in linspace(1.2, PI, 120))
}

#[test]
fn an_interrupted_search_returns_the_best_design_that_it_showed() {
    let mut last = (Vec::new(), f64::NAN, 0.0);
    let result = Solver::new().solve_observed(&Taps { count: 16 }, |state, x| {
        assert!(
            state.bound().unwrap() <= state.objective()
                && matches!(state.step(), Step::Design | Step::Node)
        );
        last = (x.to_vec(), state.objective(), state.gap().unwrap());
        if state.nodes() < Some(40) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    let error = assert_fails(result, ErrorKind::Interrupted, &["40 nodes"]);
    let best = error.best().unwrap();
    assert!(best.x() == last.0 && best.objective() == last.1 && (0.0..1.0).contains(&last.2));
    assert!(best.x().iter().all(|tap| tap.fract() == 0.0));
    assert_eq!(
        Taps { count: 16 }.evaluator().unwrap().objective(best.x()).unwrap(),
        best.objective()
    );
}

#[test]
fn a_search_that_runs_out_of_time_says_how_far_it_came() {
    let limit = Duration::from_secs(3);
    let sleep = |state: &minimax::Iteration, _: &[f64]| {
        if state.nodes() > Some(1) {
            std::thread::sleep(limit);
        }
        ControlFlow::Continue(())
    };
    let result = Solver::new().time_limit(limit).solve_observed(&Taps { count: 12 }, sleep);
    let error = assert_fails(result, ErrorKind::TimeLimit, &[]);
    assert!(error.best().is_none() || error.to_string().contains("node"), "{error}");
}

#[test]
fn a_start_outside_a_domain_is_not_finite() {
    let problem = minimax! { var n: integer in 1..=9, kelvin; minimize (n - 2.3)^2 + sin(kelvin) - ln(kelvin - 300) };
    assert_fails(problem.solve(), ErrorKind::NotFinite, &["kelvin"]);
}

#[test]
fn little_memory_changes_the_order_of_a_search_but_not_its_answer() {
    let (small, model) = (Solver::new().limits(Limits::new().memory(400_000)), Taps { count: 14 });
    assert_eq!(small.solve(&model).unwrap().objective(), model.solve().unwrap().objective());
}

#[test]
fn a_wider_gap_ends_sooner_and_within_it() {
    let model = Taps { count: 14 };
    let [exact, again, loose] =
        [1e-6, 1e-6, 0.1].map(|gap| Solver::new().gap(gap).solve(&model).unwrap());
    assert_eq!((exact.x(), exact.nodes()), (again.x(), again.nodes()));
    assert!(loose.nodes() < exact.nodes());
    let bound = loose.lower_bound().unwrap();
    assert!(bound <= exact.objective() && bound >= 0.8999 * loose.objective());
    assert_fails(Solver::new().gap(f64::NAN).solve(&model), ErrorKind::InvalidOption, &["gap"]);
}

#[test]
fn bad_input_is_named() {
    let (empty, nan) = (Vec::<f64>::new(), [1.0, f64::NAN]);
    let refused = |result: Result<f64, minimax::Error>, words: &[&str]| {
        assert_fails(result, ErrorKind::InvalidModel, words)
    };
    macro_rules! declared {
        ($r:ident $($rest:tt)*) => { minimax! { var $r $($rest)*; minimize $r }.solve().map(|found| found.objective()) };
    }
    refused(declared!(r: one_of(empty)), &["`var r`", "`empty` is empty"]);
    refused(declared!(r: one_of(nan)), &["`nan` holds NaN"]);
    refused(declared!(r: one_of([1, 5]) in 2..=4), &["`r`", "none of its values"]);
    refused(declared!(r: integer in 0.2..=0.8), &["`r`", "no whole number"]);
    refused(declared!(r: integer in 0..=1e17), &["`r`", "2^53"]);
}

#[test]
fn whole_numbers_without_bounds_never_search_in_silence() {
    let odd = minimax! { var a: integer, b: integer; minimize 0 s.t. 2 * a - 2 * b == 1 }.solve();
    assert_fails(odd, ErrorKind::Stalled, &["without end", "bounds"]);
    assert_fails(
        minimax! { var n: integer; minimize n s.t. n <= 0.5 }.solve(),
        ErrorKind::Unbounded,
        &["`n`"],
    );
    assert_fails(
        minimax! { var n: integer = 1; maximize n^2 }.solve(),
        ErrorKind::Unbounded,
        &["`n`"],
    );
    assert_fails(
        minimax! { var n: integer in 0..=3, a; minimize a + n }.solve(),
        ErrorKind::Unbounded,
        &["`a`"],
    );
    assert_fails(
        minimax! { var n: integer in 1..; minimize 1 / n }.solve(),
        ErrorKind::Stalled,
        &["`n`"],
    );
    assert_fails(
        minimax! { var a: integer in 1.., b: integer; minimize abs(a * sqrt(2) - b) }.solve(),
        ErrorKind::Stalled,
        &["without end"],
    );
    let none = minimax! { var n: integer, a; minimize a s.t. 0.2 <= n <= 0.8 }.solve().unwrap_err();
    assert!(none.kind() != ErrorKind::Unbounded && none.best().is_none(), "{none}");
}

#[test]
fn infeasibility_is_certain_only_if_every_node_is() {
    let certain =
        minimax! { var n[2]: integer in 0..=50; minimize n[0] s.t. 6 * n[0] + 9 * n[1] == 100 }
            .solve();
    assert!(assert_fails(certain, ErrorKind::Infeasible, &["`n`", "certain"]).is_certain());
    let local =
        minimax! { var n: integer in 0..=3, a; minimize a^2 s.t. sin(a) >= 1.5 + n }.solve();
    assert!(!assert_fails(local, ErrorKind::Infeasible, &["local"]).is_certain());
}
