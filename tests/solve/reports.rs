//! What printing a solution shows.

use minimax::prelude::*;

#[test]
fn a_report_names_the_unknowns_the_worst_terms_and_the_binding_rows() {
    let solution = minimax! {
        var width, depth in 1..;
        minimize max(cost: width + 3 * depth, spare: width - 9)
        s.t. floor: width >= k for k in 0..3
    }
    .solve()
    .unwrap();
    let report = solution.to_string();
    let mut lines =
        report.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
    assert!(lines.next().unwrap().starts_with("Global minimum 5 after"));
    assert!(lines.next().unwrap().starts_with("Checked: stationarity"));
    let expected = [
        "Unknowns",
        "width = 2",
        "depth = 1",
        "Worst case set by value weight",
        "cost 5 1",
        "Held back by value price",
        "floor[k = 2] 2 -1",
        "bound of depth 1 -3",
    ];
    assert_eq!(lines.filter(|line| !line.is_empty()).collect::<Vec<_>>(), expected);
}

#[test]
fn long_vectors_and_lists_are_elided() {
    let problem = minimax! { var y[200] = 1; maximize min(y[i] for i in 0..200) s.t. sum(v for v in y) <= 400 };
    let report = problem.solve().unwrap().to_string();
    assert!(report.starts_with("Global maximum 2 "), "{report}");
    assert!(
        report.contains("y = [2, 2, 2, ... 195 more ..., 2, 2]")
            && report.contains("... and 192 more")
    );
    assert!(report.lines().count() < 25);
}

/// Runs this test again as a child, to see what the library writes to the real standard streams.
#[test]
fn only_a_verbose_solver_prints_and_only_to_standard_error() {
    if let Ok(verbose) = std::env::var("MINIMAX_TEST_VERBOSE") {
        let pause = std::cell::Cell::new(if verbose == "slowly" { 600 } else { 0 });
        let square = |a: f64| {
            std::thread::sleep(std::time::Duration::from_millis(pause.take()));
            a * a
        };
        let problem =
            minimax! { var a = 3; minimize max(opaque(square(a)), (a - 2)^2) s.t. a >= 9, a <= 1 };
        return drop(Solver::new().verbose(verbose != "no").solve(&problem));
    }
    let streams = |verbose: &str| {
        let mut child = std::process::Command::new(std::env::current_exe().unwrap());
        let child = child
            .args(["only_a_verbose_solver", "--nocapture"])
            .env("MINIMAX_TEST_VERBOSE", verbose);
        let output = child.output().unwrap();
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap())
    };
    let ([quiet_out, quiet_error], [loud_out, loud_error]) = (streams("no"), streams("yes"));
    assert_eq!(quiet_error, "");
    assert_eq!(quiet_out.lines().count(), loud_out.lines().count());
    assert!(loud_error.starts_with("iter") && loud_error.lines().count() > 1, "{loud_error}");
    assert!(streams("slowly")[1].contains("still working after"));
}

#[test]
fn methods_and_hessians_have_names() {
    for method in crate::assertions::all_methods() {
        assert_eq!(method.to_string().parse(), Ok(method));
    }
    assert_eq!(
        ("trust-region-filter".parse(), "bfgs".parse()),
        (Ok(Method::TrustRegionFilter), Ok(Hessian::Bfgs))
    );
    let error = "newton".parse::<Method>().unwrap_err().to_string();
    assert!(error.contains("`newton`") && error.contains("`FilterSqp`"));
}

#[test]
fn the_long_report_has_every_term_and_row() {
    let solution =
        minimax! { var y[40]; minimize max(far: abs(y - 3)) s.t. low: y >= -1, top: y[0] <= 1 }
            .solve()
            .unwrap();
    assert!(
        format!("{solution:#}").contains("low[39]") && !format!("{solution}").contains("low[39]")
    );
}

#[test]
fn every_row_is_found_by_its_label_and_index() {
    let solution = minimax! {
        var y[50][40];
        minimize max(size: y[i][j] for i in 0..50 for j in 0..40)
        s.t. floor: y[i][j] >= i - j for j in 0..40 for i in 0..50 if i != j
    };
    let solution = solution.solve().unwrap();
    for row in solution.rows() {
        assert_eq!(solution.row("floor", row.index()).unwrap().index(), row.index());
    }
    assert!(
        solution.row("floor", &[3.0, 3.0]).is_none() && solution.row("size", &[0.0, 1.0]).is_none()
    );
    assert_eq!(solution.term("size", &[49.0, 0.0]).unwrap().index(), [49.0, 0.0]);
}
