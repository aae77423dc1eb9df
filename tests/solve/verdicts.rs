//! Failures that explain themselves.

use crate::problems::{awkward, papers};
use crate::support::{all_methods, assert_fails, assert_near};
use minimax::prelude::*;

#[test]
fn linear_rows_that_conflict_are_listed_and_certain() {
    let problem = minimax! {
        var x[3];
        minimize max(x[i]^2 for i in 0..3)
        s.t. floor: x[i] >= i for i in 0..3, cap: x[1] + x[2] <= 2, spare: x[0]^2 <= 9
    };
    for method in all_methods() {
        let result = Solver::new().method(method).solve(&problem);
        let error =
            assert_fails(result, ErrorKind::Infeasible, &["`floor[i = 2]`", "`cap`", "certain"]);
        let rows: Vec<_> = error.conflicts().iter().map(|row| (row.label(), row.index())).collect();
        assert_eq!(rows, [("floor", &[1.0][..]), ("floor", &[2.0]), ("cap", &[])], "{method:?}");
        assert_near(error.conflicts().iter().map(|row| row.violation()).sum(), 1.0, 1e-6);
        assert!(error.is_certain());
    }
}

#[test]
fn a_near_miss_is_infeasible() {
    for method in all_methods() {
        let result = Solver::new().method(method).solve(&*awkward::contradictory_rows().problem);
        assert_fails(result, ErrorKind::Infeasible, &["`whole`", "`front`", "`back`"]);
    }
}

#[test]
fn a_row_can_conflict_with_the_bounds_or_with_itself() {
    let bounded = minimax! { var t in 0..=1; minimize t s.t. far: t >= 2 };
    assert!(
        assert_fails(bounded.solve(), ErrorKind::Infeasible, &["`far` (off by 1)"]).is_certain()
    );
    let budget = 3;
    let constant = minimax! { var t; minimize t^2 s.t. small: budget <= 2 };
    assert_fails(constant.solve(), ErrorKind::Infeasible, &["`small`"]);
}

#[test]
fn nonlinear_rows_that_conflict_give_a_local_verdict() {
    let problem = minimax! {
        var a, b = 1;
        minimize max(a, b)
        s.t. left: (a + 2)^2 + b^2 <= 1, right: (a - 2)^2 + b^2 + 0.1 * sin(b)^2 <= 1
    };
    for method in all_methods() {
        let result = Solver::new().method(method).solve(&problem);
        let error = assert_fails(result, ErrorKind::Infeasible, &["`left`", "`right`", "local"]);
        assert!(!error.is_certain());
    }
}

#[test]
fn convex_rows_that_conflict_give_a_certain_verdict() {
    let discs = minimax! {
        var a, b = 1;
        minimize max(a, b)
        s.t. left: (a + 2)^2 + b^2 <= 1, right: (a - 2)^2 + b^2 <= 1
    };
    for method in all_methods() {
        let result = Solver::new().method(method).solve(&discs);
        assert!(assert_fails(result, ErrorKind::Infeasible, &["`left`", "`right`"]).is_certain());
    }
}

#[test]
fn an_unbounded_problem_names_what_runs_away() {
    let problem = minimax! { var kept = 3, lost; minimize max((kept - 1)^2 - lost, -2 * lost) s.t. lost >= kept };
    for method in all_methods() {
        let result = Solver::new().method(method).solve(&problem);
        let error = assert_fails(result, ErrorKind::Unbounded, &["`lost`", "add a bound"]);
        assert!(error.best().unwrap().objective() < -1e3);
        assert!(error.runaway().contains(&"lost".to_string()));
    }
}

#[test]
fn slow_and_curved_ways_out_are_unbounded_too() {
    assert_fails(minimax! { var t in 1..; maximize ln(t) }.solve(), ErrorKind::Unbounded, &["`t`"]);
    assert_fails(minimax! { var t; minimize -t^2 }.solve(), ErrorKind::Unbounded, &["`t`"]);
    let parabola = minimax! { var a, b; minimize -a s.t. b >= a^2 };
    assert_fails(parabola.solve(), ErrorKind::Unbounded, &["`b`"]);
}

#[test]
fn a_far_optimum_is_not_unbounded() {
    let far = minimax! { var t; minimize -t s.t. t <= 1e14 }.solve().unwrap();
    assert_near(far.objective(), -1e14, 1e6);
    let deep = minimax! { var t; minimize 1e-12 * t^2 - t }.solve().unwrap();
    assert_near(deep.objective(), -2.5e11, 1e4);
}

#[test]
fn a_pole_is_no_optimum() {
    for method in all_methods() {
        let solver = Solver::new().method(method);
        let logarithm = solver.solve(&minimax! { var t in 0..=1 = 0.5; minimize ln(t) });
        let reciprocal = solver.solve(&minimax! { var t = 0.7; minimize -1 / t^2 });
        for error in [logarithm.unwrap_err(), reciprocal.unwrap_err()] {
            let best = error.best().unwrap();
            let claims_nothing = matches!(
                error.kind(),
                ErrorKind::Stalled | ErrorKind::IterationLimit | ErrorKind::NotFinite
            );
            assert!(claims_nothing && best.x()[0].abs() < 1e-6, "{method:?}: {error}");
        }
    }
}

#[test]
fn a_solution_shows_its_evidence() {
    let solution = Solver::new().tolerance(1e-10).solve(&*papers::luo_wang_6().problem).unwrap();
    for residual in [solution.stationarity(), solution.feasibility(), solution.complementarity()] {
        assert!((0.0..=1e-10).contains(&residual));
    }
    assert_near(solution.terms().map(|term| term.multiplier()).sum(), 1.0, 1e-12);
}

#[test]
fn an_error_can_cross_threads_and_be_boxed() {
    let error = minimax! { var t; minimize t }.solve().unwrap_err();
    let boxed: Box<dyn std::error::Error + Send + Sync + 'static> = error.into();
    assert!(std::thread::spawn(move || boxed.to_string()).join().unwrap().contains("`t`"));
}

#[test]
fn a_level_that_is_only_reached_at_infinity_is_no_optimum() {
    let kinds = [
        minimax! { var x in 1.. = 2; minimize 1 + 1 / x }.solve().unwrap_err().kind(),
        minimax! { var x in 1.. = 2; minimize 1 + 1 / sqrt(x) }.solve().unwrap_err().kind(),
        minimax! { var x = 1; minimize -atan(x) }.solve().unwrap_err().kind(),
    ];
    assert_eq!(kinds, [ErrorKind::Stalled; 3]);
}
