//! What answers and errors say about sets.

use crate::assert_reaches;
use crate::assertions::{assert_fails, assert_near};
use minimax::ErrorKind;
use minimax::prelude::*;

minimax! {
    struct Disc { radius: f64 }
    var x[2] in 0..;
    maximize 3 * x[0] + 4 * x[1]
    s.t. load: dot(x, d) <= 1 for d[2] in interval(-9, 9) if norm(d) <= radius
}

#[test]
fn the_worst_point_has_the_rows_value_and_price() {
    let solution = assert_reaches(Disc { radius: 2.0 }.solve(), 2.5);
    let [peak] = solution.peaks().collect::<Vec<_>>()[..] else { panic!("{solution:#}") };
    let found = [peak.positions()[0], peak.positions()[1], peak.value(), peak.multiplier()];
    found
        .into_iter()
        .zip([1.2, 1.6, 1.0, 2.5])
        .for_each(|(found, expected)| assert_near(found, expected, 1e-4));
}

#[test]
fn a_changed_set_is_followed_by_a_warm_start_and_a_sensitivity() {
    let solution = Disc { radius: 2.0 }.solve().unwrap();
    assert_reaches(Solver::new().warm_start(&solution).solve(&Disc { radius: 0.5 }), 10.0);
    assert_near(solution.sensitivity(&Disc { radius: 2.001 }).unwrap().objective(), -0.00125, 1e-6);
}

#[test]
fn an_empty_set_is_left_out_and_the_report_says_so() {
    let limits = [1.0, 3.0];
    let problem = minimax! {
        var a in 1..;
        minimize a
        s.t. line: a >= 5 for t in interval(0, 1) if t > 2,
             mix: a >= 5 * p[0] for p[3] in interval(0.4, 1) if sum(p) == 1,
             ring: a >= 5 + d[0] for d[2] in interval(-1, 1) if norm(d) >= 1.5,
             some: a >= d[0] for limit in limits for d[2] in interval(0, 1) if sum(d) >= limit
    };
    let report = assert_reaches(problem.solve(), 1.0).to_string();
    for remark in ["row `line`,", "row `mix`,", "row `ring`,", "row `some` in 1 of its 2 turns"] {
        assert!(report.contains(&format!("Left out: {remark}")), "{report}");
    }
    let no_term =
        minimax! { var a; minimize max(a^2 + d[0] for d[2] in interval(0, 1) if sum(d) > 3) };
    assert_fails(no_term.solve(), ErrorKind::InvalidModel, &["no terms"]);
}

#[test]
fn a_conflict_is_measured_at_the_worst_point() {
    let affine = minimax! {
        var x[2] in [3, 4]..;
        minimize sum(x)
        s.t. load: dot(x, d) <= 1 for d[2] in interval(-1, 1) if norm(d) <= 1
    };
    let curved = minimax! {
        var x[2] in [3, 4]..;
        minimize sum(x)
        s.t. load: sinh(dot(x, d) / 5) * 5 / sinh(1) <= 1 for d[2] in interval(-1, 1) if norm(d) <= 1
    };
    for result in [affine.solve().map(drop), curved.solve().map(drop)] {
        let error = assert_fails(result, ErrorKind::Infeasible, &["`load[d = [0.", "off by 4"]);
        let [conflict] = error.conflicts() else { panic!("{error}") };
        assert_near(conflict.violation(), 4.0, 1e-6);
        assert_near(conflict.positions()[1], 0.8, 1e-4);
    }
}

#[test]
fn a_search_over_a_set_keeps_to_the_limits() {
    let problem = minimax! {
        var a;
        minimize max(a^2 + sum(sin(3 * v) for v in d) for d[12] in interval(-1, 1) if norm(d) <= 1)
    };
    let late = Solver::new().time_limit(std::time::Duration::from_nanos(1)).solve(&problem);
    assert_fails(late, ErrorKind::TimeLimit, &[]);
}
