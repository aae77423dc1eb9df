//! Judging a design that is given, and saved designs.

use crate::assertions::{assert_fails, assert_near};
use minimax::prelude::*;

minimax! {
    #[vars(derive(Default, PartialOrd))]
    struct Part {}
    var teeth: integer in 10..=40, width in 1..=5, shim[2][2];
    pub let mass = teeth * width;
    minimize mass + sum(shim[i][j]^2 for i in 0..2 for j in 0..2)
    s.t. strength: ln(width) * teeth >= 12, fit: shim[k][k] == 1 for k in 0..2
}

fn part(teeth: i64, width: f64) -> PartVars {
    PartVars { teeth, width, shim: vec![vec![1.0, 0.0], vec![0.0, 1.0]], ..PartVars::default() }
}

#[test]
fn a_design_may_be_a_slice_an_array_a_vec_or_the_vars() {
    let x = [20.0, 2.0, 1.0, 0.0, 0.0, 1.0];
    let (list, named) = (x.to_vec(), part(20, 2.0));
    for check in
        [Part {}.check(x), Part {}.check(&x[..]), Part {}.check(&list), Part {}.check(&named)]
    {
        let check = check.unwrap();
        assert!(
            check.is_feasible() && check.objective() == 42.0 && check.vars().mass == 40.0,
            "{check}"
        );
        assert_near(check.worst("strength").unwrap().slack(), 20.0 * 2f64.ln() - 12.0, 1e-12);
        assert!(
            check.x() == x && check.worst("weight").is_none() && check.row("fit", &[1.0]).is_some()
        );
    }
}

#[test]
fn broken_bounds_and_steps_are_findings() {
    let wide = Part {}.check(part(20, 7.0)).unwrap();
    assert!(!wide.is_feasible() && wide.violation() == 2.0 && wide.objective() == 142.0, "{wide}");
    assert!(wide.to_string().contains("`width` = 7 is above its bound 5"), "{wide}");
    let between = Part {}.check([20.25, 2.0, 1.0, 0.0, 0.0, 3.0]).unwrap();
    let report = between.to_string();
    assert!(
        report.contains("`teeth` = 20.25 is off") && report.contains("broken, at 1 of 2"),
        "{report}"
    );
    assert_eq!(between.violation(), 2.0);
}

#[test]
fn a_design_that_does_not_fit_is_refused_in_the_users_names() {
    assert_fails(Part {}.check([1.0]), ErrorKind::InvalidOption, &["1 values", "6 unknowns"]);
    assert_fails(Part {}.check(part(20, f64::NAN)), ErrorKind::InvalidOption, &["`width`", "NaN"]);
    assert_fails(Part {}.check(part(20, -1.0)), ErrorKind::NotFinite, &["`strength`"]);
    let ragged = PartVars { shim: vec![vec![1.0; 3], vec![1.0]], ..part(20, 2.0) };
    assert_fails(Part {}.check(&ragged), ErrorKind::InvalidOption, &["length 3", "`shim[2][2]`"]);
    assert_fails(
        Solver::new().start_at(&ragged).solve(&Part {}),
        ErrorKind::InvalidOption,
        &["`shim[2][2]`"],
    );
    let other = minimax! { var v[6]; minimize norm(v) };
    assert_fails(
        Solver::new().start_at(&part(20, 2.0)).solve(&other),
        ErrorKind::InvalidOption,
        &["`teeth`"],
    );
}

#[test]
fn an_answer_passes_its_own_check_and_serves_as_a_start() {
    let solution = Solver::new().start_at(&part(20, 2.0)).solve(&Part {}).unwrap();
    let check = Part {}.check(solution.vars()).unwrap();
    assert!(check.is_feasible() && check.vars() == solution.vars(), "{check}");
    for size in [1e-9, 1.0, 1e9] {
        let disc = minimax! {
            var x[2];
            maximize x[0] + 2 * x[1]
            s.t. x[0] * cos(t) + x[1] * sin(t) <= size for t in interval(0, TAU)
        };
        let x = disc.solve().unwrap().x().to_vec();
        assert!(disc.check(&x).unwrap().is_feasible());
        assert!(!disc.check([1.00001 * x[0], 1.00001 * x[1]]).unwrap().is_feasible());
    }
}

#[test]
fn sets_worst_cases_and_moving_ends_are_searched() {
    let problem = minimax! {
        var x[2], top;
        minimize top + max(x[0] * sin(t) for t in interval(0, top))
        s.t. load: dot(x, d) <= 1 for d[2] in interval(-1, 1) if norm(d) <= 1
    };
    let check = problem.check([3.0, 4.0, 2.0]).unwrap();
    assert_near(check.objective(), 5.0, 1e-9);
    assert_near(check.violation(), 4.0, 1e-7);
    assert_near(check.worst("load").unwrap().positions()[0], 0.6, 1e-4);
}

#[test]
fn a_proof_finds_what_the_samples_miss() {
    let problem =
        minimax! { var a; minimize max(a + exp(-((t - 0.3) / 1e-9)^2) for t in interval(0, 1)) };
    assert_eq!(problem.check([1.0]).unwrap().objective(), 1.0);
    let proved = Solver::new().prove(true).check(&problem, [1.0]).unwrap();
    assert!(
        (2.0..2.0002).contains(&proved.proved_bound().unwrap()) && proved.objective() > 1.9999,
        "{proved}"
    );
}

#[test]
fn a_pole_leaves_no_worst_case() {
    let problem = minimax! { var a; minimize max(miss: abs(1 / (t - a)) for t in interval(0, 1)) };
    assert_fails(problem.check([0.3001]), ErrorKind::NotFinite, &["`miss[t = 0.3001]`", "pole"]);
}

#[test]
fn the_sign_is_that_of_what_is_inside_the_abs() {
    let problem = minimax! {
        var a;
        minimize max(plain: abs(a - 3), weighted: 10 * abs(a - 4) + 1, over: abs(a - 5) / (1 + a^2), none: a - 9)
        s.t. near: abs(a - 2) <= 7
    };
    let check = problem.check([1.0]).unwrap();
    let signed = ["plain", "weighted", "over", "none", "near"]
        .map(|label| check.worst(label).unwrap().signed());
    assert_eq!(signed, [-2.0, -3.0, -4.0, -8.0, -1.0]);
}

#[test]
fn a_conflict_names_a_label_once() {
    let problem = minimax! { var x[300]; minimize sum(x) s.t. cap: x[k] <= 1 for k in 0..300, total: sum(x) >= 400 };
    let error = assert_fails(
        problem.solve(),
        ErrorKind::Infeasible,
        &["300 rows of `cap`, at worst `cap[k = ", "`total`"],
    );
    assert!(error.conflicts().len() == 301 && error.to_string().len() < 300, "{error}");
}
