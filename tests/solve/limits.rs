//! Limits of iterations, time and memory, and the observer. No test here depends on how quick the machine is.

use crate::problems::{classic, papers, scale};
use crate::support::{all_methods, assert_fails};
use minimax::Limits;
use minimax::prelude::*;
use std::cell::Cell;
use std::ops::ControlFlow;
use std::time::Duration;

#[test]
fn the_iteration_limit_keeps_the_best_point_to_go_on_from() {
    let reference = classic::spiral();
    for method in all_methods() {
        let result = Solver::new().method(method).max_iterations(3).solve(&*reference.problem);
        let error =
            assert_fails(result, ErrorKind::IterationLimit, &["3 iterations", "max_iterations"]);
        assert_eq!(error.history().len(), 3);
        assert!(
            reference.is_right(
                &Solver::new().start(error.best().unwrap().x()).solve(&*reference.problem)
            )
        );
    }
}

#[test]
fn the_time_limit_holds_under_every_method() {
    for method in all_methods() {
        let solver = Solver::new().method(method).time_limit(Duration::ZERO);
        assert_fails(
            solver.solve(&*scale::packing().problem),
            ErrorKind::TimeLimit,
            &["time_limit"],
        );
    }
}

#[test]
fn the_observer_sees_every_step_and_can_stop_the_solve() {
    let problem = papers::hu_hu_3().problem;
    for method in all_methods() {
        let (solver, mut seen) = (Solver::new().method(method), Vec::new());
        let solution = solver
            .solve_observed(&*problem, |step, x| {
                seen.push((step.number(), step.objective(), step.residual(), x.to_vec()));
                ControlFlow::Continue(())
            })
            .unwrap();
        let (number, objective, residual, x) = seen.last().unwrap();
        assert_eq!((*number, seen.len()), (solution.iterations(), solution.iterations()));
        assert_eq!((*objective, &x[..]), (solution.objective(), solution.x()));
        assert!(*residual < seen[0].2);

        let stop = |step: &minimax::Iteration, _: &[f64]| {
            if step.number() == 2 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let error =
            assert_fails(solver.solve_observed(&*problem, stop), ErrorKind::Interrupted, &[]);
        assert!(error.history().len() == 2 && error.best().is_some());
    }
}

/// The user's function itself uses the time up, at its `sleeps_at`-th call.
fn calls_after_the_time_is_up(solver: Solver, sleeps_at: usize) -> usize {
    let (limit, calls) = (Duration::from_millis(300), Cell::new(0));
    let gain = |u: f64, v: f64| {
        calls.set(calls.get() + 1);
        if calls.get() == sleeps_at {
            std::thread::sleep(limit);
        }
        (1.0 + u) * (1.0 + v)
    };
    let problem = minimax! {
        var x in 0.. = 1;
        maximize x
        s.t. gain(u, v) * x <= 1 for u in interval(0, 1) for v in interval(0, 1)
    };
    assert_fails(solver.time_limit(limit).solve(&problem), ErrorKind::TimeLimit, &[]);
    calls.get().saturating_sub(sleeps_at)
}

#[test]
fn a_fine_box_is_not_sampled_to_its_end_once_the_time_is_up() {
    assert!(calls_after_the_time_is_up(Solver::new().resolution(1_000_000), 10_000) < 200_000);
}

#[test]
fn many_boxes_are_refused_before_their_memory_is_taken() {
    let robust = minimax! {
        var x[12] in -5..=5;
        maximize sum(x)
        s.t. sum((sin(12 * k + j) + 0.1 * d[j]) * x[j] for j in 0..12) <= 1
            for k in 0..2000 for d[12] in interval(-1, 1)
    };
    let result = Solver::new().limits(Limits::new().memory(50 << 20)).solve(&robust);
    assert_fails(result, ErrorKind::TooLarge, &["memory"]);
}

#[test]
fn a_large_linear_system_counts_against_the_memory() {
    let problem = minimax! {
        var x[3] = 1;
        let m = [[if i == j { x[i % 3] + 4 } else { 0.1 * sin(i * j) } for j in 0..1500] for i in 0..1500];
        minimize max(abs(solve(m, [1 for _ in 0..1500])))
    };
    let result = Solver::new().limits(Limits::new().memory(50 << 20)).solve(&problem);
    assert_fails(result, ErrorKind::TooLarge, &["memory"]);
}
