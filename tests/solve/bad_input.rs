//! Bad data and options give errors in the user's own names.

use crate::support::assert_fails;
use minimax::Limits;
use minimax::prelude::*;

use ErrorKind::{InvalidModel, InvalidOption, TooLarge};

#[test]
fn an_index_past_the_end() {
    let (c, n) = (vec![1.0], 2);
    let data = minimax! { var t; minimize max(fit: (t - c[i])^2 for i in 0..2) };
    assert_fails(data.solve(), InvalidModel, &["`c[1]`", "length 1", "`fit[i = 1]`"]);
    let unknowns = minimax! { var y[n]; minimize sum(y[i + 1]^2 for i in 0..n) };
    assert_fails(unknowns.solve(), InvalidModel, &["`y[2]`", "length 2"]);
    let negative = minimax! { var y[n]; minimize sum(y[i - 1]^2 for i in 0..n) };
    assert_fails(negative.solve(), InvalidModel, &["`y[-1]`", "before the start"]);
    let ragged = vec![vec![1.0, 2.0], vec![3.0]];
    let table = minimax! { var t; minimize max((t - ragged[i][1])^2 for i in 0..2) };
    assert_fails(table.solve(), InvalidModel, &["`ragged[1][1]`", "length 1"]);
}

#[test]
fn data_that_are_not_finite() {
    for bad in [f64::NAN, f64::INFINITY] {
        let c = [1.0, 2.0, bad];
        let term = minimax! { var t; minimize max(error: abs(t - c[k]) for k in 0..3) };
        assert_fails(term.solve(), InvalidModel, &["term `error[k = 2]`"]);
        let row = minimax! { var t; minimize t^2 s.t. cap: c[k] * sin(t) <= 1 for k in 0..3 };
        assert_fails(row.solve(), InvalidModel, &["row `cap[k = 2]`"]);
        assert_fails(minimax! { var t = bad; minimize t^2 }.solve(), InvalidModel, &["t`"]);
    }
}

#[test]
fn no_terms_or_no_unknowns() {
    let (none, n): (Vec<f64>, usize) = (Vec::new(), 0);
    assert_fails(
        minimax! { var t; minimize max(t - c for c in none) }.solve(),
        InvalidModel,
        &["no terms"],
    );
    let inner = minimax! { var t; minimize t^2 + max(t - c for c in none) };
    assert_fails(inner.solve(), InvalidModel, &["`max(t - c for c in none)` has no terms"]);
    let empty = minimax! { var y[n]; minimize sum(y[i]^2 for i in 0..n) };
    assert_fails(empty.solve(), InvalidModel, &["no unknowns"]);
}

#[test]
fn crossed_bounds_and_lists_of_the_wrong_length() {
    let (lower, start) = ([0.0, 5.0], vec![1.0; 3]);
    let crossed = minimax! { var y[2] in lower..=2; minimize y[0] + y[1] };
    assert_fails(crossed.solve(), InvalidModel, &["`y[1]`", "from 5 to 2"]);
    let long = minimax! { var y[2] = start; minimize y[0]^2 + y[1]^2 };
    assert_fails(long.solve(), InvalidModel, &["start has 3 values", "`y` has 2"]);
}

#[test]
fn whole_number_arithmetic_that_fails() {
    let (zero, minus) = (0, -3);
    assert_fails(minimax! { var y[2]; minimize y[1 % zero]^2 }.solve(), InvalidModel, &["by zero"]);
    assert_fails(
        minimax! { var y[minus]; minimize y[0]^2 }.solve(),
        InvalidModel,
        &["`var y`", "-3"],
    );
    let grid = minimax! { var t; minimize max(t - u for u in linspace(0, 1, minus)) };
    assert_fails(grid.solve(), InvalidModel, &["`linspace` is -3"]);
    let band = minimax! { var t; minimize max(abs(t - u) for u in interval(zero, minus)) };
    assert_fails(band.solve(), InvalidModel, &["runs backwards"]);
}

#[test]
fn senseless_options() {
    let problem = minimax! { var a, b; minimize a^2 + b^2 };
    let solvers = [
        (Solver::new().tolerance(0.0), "tolerance"),
        (Solver::new().tolerance(f64::NAN), "tolerance"),
        (Solver::new().start(&[1.0]), "1 values, and the problem has 2"),
        (Solver::new().start(&[1.0, f64::INFINITY]), "`b`"),
        (Solver::new().resolution(0), "resolution"),
        (Solver::new().method(Method::InteriorPoint).hessian(Hessian::Bfgs), "Hessian::Exact"),
    ];
    for (solver, words) in solvers {
        assert_fails(solver.solve(&problem), InvalidOption, &[words]);
    }
}

#[test]
fn absurd_sizes_are_refused_before_the_memory_is_taken() {
    let (half, million) = (usize::MAX / 2, 1_000_000);
    assert_fails(
        minimax! { var y[half]; minimize y[0]^2 }.solve(),
        TooLarge,
        &["Limits::unknowns"],
    );
    assert_fails(
        minimax! { var y[million][million]; minimize y[0][0] }.solve(),
        TooLarge,
        &["`var y`"],
    );
    let terms = minimax! { var t; minimize max(t - i * j for i in 0..million for j in 0..million) };
    assert_fails(terms.solve(), TooLarge, &[]);
    let dense = minimax! {
        var y[million];
        minimize max(sum(sin(i * j) * y[j] for j in 0..million) for i in 0..million)
    };
    assert_fails(dense.solve(), TooLarge, &[]);
    let filtered = minimax! { var t; minimize max(t^2 for i in 0..half if i < 0, t) };
    assert_fails(filtered.solve(), TooLarge, &["Limits::loop_steps"]);
    let band = minimax! { var t; minimize max(abs(t - u) for u in interval(0, 1)) };
    assert_fails(Solver::new().resolution(half).solve(&band), TooLarge, &[]);
}

#[test]
fn the_limits_can_be_set() {
    let problem = minimax! { var y[30]; minimize max((y[i] - i)^2 for i in 0..30) };
    let solve =
        |limits: Limits| Solver::new().method(Method::FilterSqp).limits(limits).solve(&problem);
    assert_fails(solve(Limits::new().unknowns(29)), TooLarge, &["30 unknowns", "limit is 29"]);
    assert_fails(solve(Limits::new().terms(29)), TooLarge, &["Limits::terms"]);
    assert_fails(solve(Limits::new().memory(1000)), TooLarge, &["Limits::memory"]);
    assert_fails(solve(Limits::new().dense_unknowns(29)), TooLarge, &["FilterSqp", "Method::Auto"]);
    assert!(solve(Limits::new().unknowns(30).terms(30).dense_unknowns(30)).is_ok());
}
