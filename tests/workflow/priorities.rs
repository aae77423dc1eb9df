//! `then`, `within` and `leximin`. Each expected value is worked out by hand.

use crate::assertions::{all_methods, assert_fails, assert_near};
use minimax::prelude::*;

#[track_caller]
fn assert_all_near(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    found
        .iter()
        .zip(expected)
        .for_each(|(&found, &expected)| assert_near(found, expected, tolerance));
}

#[test]
fn three_levels_each_keep_their_share_and_their_sense() {
    let problem = minimax! {
        var a in 0.., b in 0.., c in 0..;
        maximize min(first: a) within 0.2
        then minimize 10 - b within 0.125
        then maximize c
        s.t. total: a + b + c <= 10
    };
    for method in all_methods() {
        let solution = Solver::new().method(method).solve(&problem).unwrap();
        assert_all_near(solution.objectives(), &[8.0, 9.0, 1.0], 1e-6);
        assert_near(solution.objective(), 8.0, 1e-6);
        assert_near(solution.term("first", &[]).unwrap().value(), 8.0, 1e-6);
        assert_near(solution.objective_bound().unwrap(), 10.0, 1e-6);
        assert_eq!(solution.rows().map(|row| row.label()).collect::<Vec<_>>(), ["total"]);
    }
    let check = problem.check([1.0, 2.0, 3.0]).unwrap();
    assert!(
        check.objectives() == [1.0, 8.0, 3.0] && check.is_feasible() && check.violation() == 0.0,
        "{check}"
    );
}

/// The best line through `t²` misses by 1/8. With slope `b` below 1 it misses by `(1 - b / 2)² / 2`.
#[test]
fn over_an_interval_with_a_proof() {
    let problem = minimax! {
        var a, b;
        minimize max(miss: abs(a + b * t - t^2) for t in interval(0, 1)) within 0.44
        then minimize abs(b)
    };
    let solution = Solver::new().prove(true).solve(&problem).unwrap();
    assert_all_near(solution.objectives(), &[0.18, 0.8], 1e-6);
    assert!((0.18..0.18002).contains(&(solution.proved_bound().unwrap() + 1e-8)), "{solution}");
    assert_near(solution.worst("miss").unwrap().value(), 0.18, 1e-6);
}

#[test]
fn over_whole_unknowns_and_sets() {
    let coins = minimax! {
        var n[3]: integer in 0..=30;
        minimize abs(n[0] + 5 * n[1] + 12 * n[2] - 26.2)
        then minimize sum(n)
        then maximize n[1]
    };
    assert_all_near(coins.solve().unwrap().x(), &[2.0, 0.0, 2.0], 0.0);
    let ball = minimax! {
        var x[2];
        minimize max(1 + dot(x, d) for d[2] in interval(-1, 1) if norm(d) <= 1) within 0.5
        then maximize 3 * x[0] + 4 * x[1]
    };
    assert_all_near(ball.solve().unwrap().objectives(), &[1.5, 2.5], 1e-6);
}

#[test]
fn a_best_value_of_0_is_kept_to_its_accuracy() {
    let square = minimax! { var a, b; minimize (a + b - 2)^2 then minimize a^2 + 3 * b^2 };
    assert_all_near(square.solve().unwrap().x(), &[1.5, 0.5], 1e-5);
    let kink = minimax! { var a, b; minimize abs(a + b - 2) within 0 then minimize a^2 + 3 * b^2 };
    assert_all_near(kink.solve().unwrap().x(), &[1.5, 0.5], 1e-6);
    let length = minimax! { var x[3]; minimize hypot(x[0] - 1, x[1] - x[2]) then minimize (x[1] - 2)^2 + x[2]^2 };
    assert_all_near(length.solve().unwrap().x(), &[1.0, 1.0, 1.0], 1e-5);
}

#[test]
fn errors_name_their_level() {
    for (share, word) in [(-0.1, "`within` is -0.1"), (f64::NAN, "`share` is NaN")] {
        let problem = minimax! { var a; minimize a^2 within share then minimize a };
        assert_fails(problem.solve(), ErrorKind::InvalidModel, &[word]);
    }
    let endless = minimax! { var a, b; minimize a^2 then minimize b };
    assert_fails(endless.solve(), ErrorKind::Unbounded, &["objective 2", "`b`"]);
}

#[test]
fn then_and_within_stay_free_as_names() {
    let (then, within) = (2.0, 0.25);
    let problem =
        minimax! { var a; minimize 1 + (a - then)^2 within within then minimize a * then };
    assert_near(problem.solve().unwrap().x()[0], 1.5, 1e-6);
}

#[test]
fn leximin_fills_level_by_level() {
    let fair = Solver::new().leximin(true);
    let links = minimax! {
        var r[5] in 0..;
        maximize min(rate: r)
        s.t. r[0] + r[1] <= 1, r[1] + r[2] <= 3, r[2] + r[3] + r[4] <= 10, r[3] <= 3
    };
    let solution = fair.solve(&links).unwrap();
    assert_all_near(solution.x(), &[0.5, 0.5, 2.5, 3.0, 4.5], 1e-4);
    assert_all_near(
        &solution.terms().map(|term| term.value()).collect::<Vec<_>>(),
        solution.x(),
        1e-9,
    );
    assert_near(solution.objective(), 0.5, 1e-5);
    let groups = [(0, 0.0), (0, 4.0), (1, 1.0), (1, 2.0), (2, 7.0)];
    let fit = minimax! { var c[3]; minimize max(abs(c[group] - y) for (group, y) in groups) };
    assert_all_near(fair.solve(&fit).unwrap().x(), &[2.0, 1.5, 7.0], 1e-4);
}

#[test]
fn leximin_over_steps_agrees_with_enumeration() {
    let (need, cost) = ([3.0, 5.0, 2.0, 7.0], [2.0, 3.0, 1.0, 4.0]);
    let problem = minimax! {
        var n[4]: integer in 0..=6;
        maximize min(n[k] / need[k] for k in 0..4)
        s.t. dot(cost, n) <= 23
    };
    let sorted = |n: &[f64]| {
        let mut shares: Vec<f64> = (0..4).map(|k| n[k] / need[k]).collect();
        shares.sort_by(f64::total_cmp);
        shares
    };
    let all = (0..7i32.pow(4)).map(|code| [0, 1, 2, 3].map(|k| f64::from(code / 7i32.pow(k) % 7)));
    let affordable = all.filter(|n| (0..4).map(|k| cost[k] * n[k]).sum::<f64>() <= 23.0);
    let best = affordable.map(|n| sorted(&n)).max_by(|a, b| a.partial_cmp(b).unwrap()).unwrap();
    let solution = Solver::new().leximin(true).solve(&problem).unwrap();
    assert_eq!((sorted(solution.x()), solution.terms().count()), (best.clone(), 4));
    assert_near(solution.objective(), best[0], 1e-12);
}

#[test]
fn leximin_takes_finitely_many_terms() {
    let problem = minimax! { var a; minimize max(miss: abs(a - t) for t in interval(0, 1)) };
    assert_fails(
        Solver::new().leximin(true).solve(&problem),
        ErrorKind::InvalidOption,
        &["`miss`", "`linspace`"],
    );
}
