//! Large sparse problems, which `Method::Auto` gives to the interior-point method.

use crate::support::{assert_fails, assert_near};
use minimax::prelude::*;

/// Too many unknowns for a dense method to take over.
const N: usize = 3000;

#[track_caller]
fn assert_sparse(problem: &impl Problem, expected: f64) {
    let solution = problem.solve().unwrap();
    assert_eq!(solution.method(), Method::InteriorPoint);
    assert_near(solution.objective() / expected, 1.0, 1e-7);
}

#[test]
fn a_dense_method_refuses_what_it_cannot_hold() {
    let problem = minimax! { var y[N] = 1; minimize max(y[i]^2 for i in 0..N) };
    for solver in [Solver::new().method(Method::FilterSqp), Solver::new().hessian(Hessian::Bfgs)] {
        assert_fails(solver.solve(&problem), ErrorKind::TooLarge, &["dense", "3000"]);
    }
}

#[test]
fn a_full_row_and_hidden_unknowns() {
    assert_sparse(
        &minimax! { var y[N]; minimize max(y[i]^2 for i in 0..N) s.t. sum(v for v in y) == 2 * N },
        4.0,
    );
    let climb = minimax! {
        var y[N];
        minimize sum(abs(y[i + 1] - y[i]) for i in 0..N - 1)
        s.t. y[0] == 0, y[N - 1] == 7
    };
    assert_sparse(&climb, 7.0);
}

#[test]
fn repeated_equalities_and_fixed_unknowns() {
    let problem = minimax! {
        var y[N], fixed in 3..=3;
        minimize max((y[i] - i % 2)^2 for i in 0..N)
        s.t. k * y[i] == k * y[i + 1] for i in 0..N - 1 for k in 1..3, y[0] >= fixed
    };
    assert_sparse(&problem, 9.0);
}

#[test]
fn any_units() {
    for (unit, factor) in [(1e-8, 1e8), (1e8, 1e-8), (1e-6, 1e-6), (1e5, 1e7)] {
        let problem = minimax! {
            var y[N] = 0.4 * unit;
            let u(i) = y[i] / unit;
            minimize max(factor * u(i)^2 for i in 0..N)
            s.t. unit * (u(i)^2 + u(i) * u(i + 1) + u(i + 1)^2 - 2 * (u(i) + u(i + 1)) + 1) <= 0 for i in 0..N - 1
        };
        assert_sparse(&problem, factor / 9.0);
    }
}

#[test]
fn a_start_on_a_maximum_or_at_an_infinite_slope() {
    assert_sparse(&minimax! { var y[N]; minimize sum((y[i]^2 - 1)^2 + 1 for i in 0..N) }, N as f64);
    assert_sparse(
        &minimax! { var y[N] in 0..; minimize max(2 - sqrt(y[i]) for i in 0..N, y[i] for i in 0..N) },
        1.0,
    );
}

#[test]
fn one_unknown_of_many_that_starts_on_a_ridge() {
    assert_sparse(
        &minimax! { var y[N]; minimize sum((y[i] - 1)^2 for i in 1..N) + (y[0]^2 - 1)^2 + 1 },
        1.0,
    );
}

/// The links start in a straight line, where their rows are nearly dependent. A chain twice as long
/// as its span has its centre of mass 0.4556 spans down.
#[test]
fn a_hanging_chain_from_a_taut_start() {
    let chain = minimax! {
        let n = 100;
        var a[n + 1] = [i / n for i in 0..=n], b[n + 1];
        minimize sum(height for height in b) / n
        s.t. (a[i + 1] - a[i])^2 + (b[i + 1] - b[i])^2 == (2 / n)^2 for i in 0..n,
             a[0] == 0, b[0] == 0, a[n] == 1, b[n] == 0
    };
    assert_near(chain.solve().unwrap().objective(), -0.4556, 1e-4);
}

#[test]
fn a_conflict_along_a_chain_is_certain() {
    let problem = minimax! {
        var y[N];
        minimize max(y[i]^2 for i in 0..N)
        s.t. rise: y[i + 1] >= y[i] + 1 for i in 0..N - 1, cap: y[12] <= y[10] + 1
    };
    let error = assert_fails(problem.solve(), ErrorKind::Infeasible, &["`rise[i = 11]`", "`cap`"]);
    assert!(error.is_certain());
}

#[test]
fn a_chain_that_slides_away_is_unbounded() {
    let problem = minimax! { var y[N]; minimize max(y[i] for i in 0..N) s.t. y[i + 1] >= y[i] for i in 0..N - 1 };
    assert_fails(problem.solve(), ErrorKind::Unbounded, &["`y[0]`"]);
}

/// The least peak acceleration that moves a mass by 1 in unit time, from rest to rest, is 4.
#[test]
fn a_long_chain_of_equalities() {
    let problem = minimax! {
        var u[N], v[N + 1], s[N + 1];
        minimize max(abs(u[k]) for k in 0..N)
        s.t. v[k + 1] == v[k] + u[k] / N for k in 0..N,
             s[k + 1] == s[k] + (v[k] + v[k + 1]) / (2 * N) for k in 0..N,
             v[0] == 0, s[0] == 0, v[N] == 0, s[N] == 1
    };
    assert_sparse(&problem, 4.0);
}
