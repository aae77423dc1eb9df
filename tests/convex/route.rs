//! What works around the conic engine: limits, observers, prices, warm starts and errors.

use crate::assertions::{assert_fails, assert_near};
use minimax::Limits;
use minimax::prelude::*;
use std::ops::ControlFlow;
use std::time::Duration;

minimax! {
    /// The longest of `n` links across a gap of 3 by `rise`. They lie straight, so it is that length over `n`.
    struct Rope { n: usize, rise: f64, most: f64 }
    var p[n + 1][2];
    minimize max(link: norm(p[i + 1] - p[i]) for i in 0..n)
    s.t. p[0] == 0, p[n][0] == 3, rise: p[n][1] >= rise, short: norm(p[i + 1] - p[i]) <= most for i in 0..n,
         spare: p[1][0] <= 100
}

const ROPE: Rope = Rope { n: 200, rise: 4.0, most: 1.0 };

#[test]
fn prices_and_sensitivities_are_the_slopes_of_the_optimum() {
    let solution = ROPE.solve().unwrap();
    assert_eq!(solution.route().to_string(), "conic interior point");
    assert_near(solution.objective(), 5.0 / 200.0, 1e-9);
    assert_near(solution.row("rise", &[]).unwrap().multiplier(), -0.8 / 200.0, 1e-8);
    assert_near(solution.term("link", &[7.0]).unwrap().multiplier(), 1.0 / 200.0, 1e-7);
    assert!(
        !solution.row("spare", &[]).unwrap().is_binding()
            && !solution.to_string().contains("not unique")
    );
    let change = solution.sensitivity(&Rope { rise: 4.001, ..ROPE }).unwrap();
    assert_near(change.objective(), 0.8e-3 / 200.0, 2e-9);
    assert_near(change.x()[201], 0.5e-3, 1e-6);
    assert!(Solver::new().warm_start(&solution).solve(&ROPE).unwrap().iterations() <= 1);
}

#[test]
fn the_limits_and_the_observer_hold() {
    assert_fails(
        Solver::new().max_iterations(2).solve(&ROPE),
        ErrorKind::IterationLimit,
        &["2 iterations"],
    );
    assert_fails(Solver::new().time_limit(Duration::ZERO).solve(&ROPE), ErrorKind::TimeLimit, &[]);
    assert_fails(
        Solver::new().limits(Limits::new().memory(250_000)).solve(&ROPE),
        ErrorKind::TooLarge,
        &["memory"],
    );
    let mut last = (0, f64::NAN, Vec::new());
    let solution = Solver::new().solve_observed(&ROPE, |step, x| {
        last = (step.number(), step.objective(), x.to_vec());
        ControlFlow::Continue(())
    });
    let solution = solution.unwrap();
    assert_eq!(last, (solution.iterations(), solution.objective(), solution.x().to_vec()));
    let stopped = Solver::new().solve_observed(&ROPE, |_, _| ControlFlow::Break(()));
    assert_eq!(assert_fails(stopped, ErrorKind::Interrupted, &[]).history().len(), 1);
}

#[test]
fn a_conflict_is_certain_and_leaves_out_the_rows_that_have_no_part_in_it() {
    let error =
        assert_fails(Rope { most: 0.024, ..ROPE }.solve(), ErrorKind::Infeasible, &["certain"]);
    let has = |label: &str| error.conflicts().iter().any(|row| row.label() == label);
    assert!(error.is_certain() && has("short") && has("rise") && !has("spare"));
}

#[test]
fn a_way_out_through_a_matrix_inequality_is_found() {
    let problem = minimax! { var a, b, c; maximize b - c s.t. min_eig([[a, b], [b, c + 1]]) >= 0, a <= 9 * c };
    assert_fails(problem.solve(), ErrorKind::Unbounded, &["`b`"]);
}

#[test]
fn a_flat_of_optima_is_reported() {
    let problem = minimax! { var p[2], q; minimize max_eig([[p[0], 1], [1, -p[0]]]) s.t. norm([p[1], q]) <= 1 };
    let report = problem.solve().unwrap().to_string();
    assert!(report.contains("not unique") && !report.contains("`p[0]`"), "{report}");
}

/// `Sqp` shares none of the steps.
#[test]
fn a_control_loop_takes_one_step_for_each_change_of_its_data() {
    let (mut solver, n) = (Solver::new(), 20);
    for step in 0..30 {
        let from = -2.0 + 0.07 * f64::from(step);
        let problem = minimax! {
            var u[n] in -1..=1, p[n + 1], v[n + 1];
            minimize sum(p^2) + 0.1 * sum(v^2) + 0.01 * sum(u^2)
            s.t. p[0] == from, v[0] == 0, v <= 0.75,
                 p[k + 1] == p[k] + 0.1 * v[k] for k in 0..n, v[k + 1] == v[k] + 0.1 * u[k] for k in 0..n
        };
        let (solution, other) = (
            solver.solve(&problem).unwrap(),
            Solver::new().method(Method::Sqp).solve(&problem).unwrap(),
        );
        assert_near(solution.x()[0], other.x()[0], 1e-8);
        assert_near(solution.bound_multipliers()[0], other.bound_multipliers()[0], 1e-6);
        assert!(step == 0 || solution.iterations() == 1, "{step}: {solution}");
        solver = Solver::new().warm_start(&solution);
    }
}
