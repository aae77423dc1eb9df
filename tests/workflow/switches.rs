//! Terms and rows that are switched off, and solves that are.

use crate::assertions::{assert_fails, assert_near};
use minimax::prelude::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

#[test]
fn an_if_switches_a_term_or_a_row() {
    let limits = vec![0.5, 4.0];
    for (has_term, has_row, expected) in
        [(false, false, 0.0), (true, false, 1.0), (true, true, 1.5)]
    {
        let solution = minimax! {
            var a;
            minimize max(abs(a - 2), other: abs(a) if has_term)
            s.t. cap: a <= limits if has_row && limits.len() > 1
        }
        .solve()
        .unwrap();
        assert_near(solution.objective(), expected, 1e-8);
        assert_eq!(
            (solution.worst("other").is_some(), solution.worst("cap").is_some()),
            (has_term, has_row)
        );
    }
}

#[test]
fn an_infinite_limit_is_none() {
    let (low, high) =
        ([f64::NEG_INFINITY, 3.0, f64::NEG_INFINITY], [1.0, f64::INFINITY, f64::INFINITY]);
    let solution = minimax! {
        var x[3];
        minimize sum((v - 2)^2 for v in x)
        s.t. range: low <= x <= high, abs(x[2] * t) <= high[2] for t in interval(0, 1),
             dot(x, d) <= high[2] for d[3] in interval(-1, 1) if norm(d) <= 1
    }
    .solve()
    .unwrap();
    assert_near(solution.objective(), 2.0, 1e-8);
    assert_eq!(solution.rows().count(), 2);
    let mask = minimax! { var a; maximize a s.t. a * t <= if t < 0.5 { 1 } else { INFINITY } for t in interval(0, 1) };
    assert_near(mask.solve().unwrap().objective(), 2.0, 1e-7);
    let impossible = minimax! { var a; minimize a^2 s.t. cap: a <= low[0] };
    assert_fails(impossible.solve(), ErrorKind::InvalidModel, &["`cap`", "inf"]);
}

#[test]
fn a_flag_ends_a_solve_with_its_best_point() {
    let valley = minimax! { var a = -1.2, b = 1; minimize 100 * (b - a^2)^2 + (1 - a)^2 };
    let flag = Arc::new(AtomicBool::new(false));
    let solver = Solver::new().cancel_on(flag.clone());
    let stopped = solver.solve_observed(&valley, |step, _| {
        std::thread::scope(|scope| {
            drop(scope.spawn(|| flag.store(step.number() >= 3, Ordering::Relaxed)))
        });
        std::ops::ControlFlow::Continue(())
    });
    let error = assert_fails(stopped, ErrorKind::Interrupted, &["cancelled"]);
    assert!(error.best().is_some() && error.history().len() <= 4);
    assert_fails(solver.check(&valley, [0.0, 0.0]), ErrorKind::Interrupted, &[]);
    assert_fails(
        Multistart::new(4).solver(solver.clone()).solve(&valley),
        ErrorKind::Interrupted,
        &[],
    );
    assert!(valley.solve().is_ok());
    flag.store(false, Ordering::Relaxed);
    assert!(solver.solve(&valley).is_ok());
}
