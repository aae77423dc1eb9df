//! `pub let`.

use crate::assertions::{assert_fails, assert_near};
use minimax::Complex;
use minimax::prelude::*;

#[test]
fn every_type_is_read_and_any_kink_may_stand_in_it() {
    fn cube<D: Real>(a: D) -> D {
        a * a * a
    }
    let weights = vec![1.0, 10.0];
    let solution = minimax! {
        var x[2];
        let wave(t) = sin(abs(x[0] - t));
        pub let odd = abs(abs(x[0]) - 5) * max(x[0], x[1]) + 1 / min(x) + wave(2);
        pub let scaled: Vec<f64> = 2 * x - weights;
        pub let table: Vec<Vec<f64>> = [[cube(x[i]) * j for j in 0..3] for i in 0..2];
        pub let phasors: Vec<Complex<f64>>= [exp(1i * v) for v in x];
        pub let widened: Complex<f64> = x[1];
        pub let count = weights.len();
        pub let least = min_eig([[x[0], 0], [0, x[1]]]);
        minimize (x[0] - 1)^2 + (x[1] + 2)^2
    }
    .solve()
    .unwrap();
    let vars = solution.vars();
    let numbers =
        [vars.odd, vars.scaled[1], vars.table[1][2], vars.phasors[0].im, vars.count, vars.least];
    let expected = [3.5 + 1f64.sin(), -14.0, -16.0, 1f64.sin(), 2.0, -2.0];
    numbers
        .into_iter()
        .zip(expected)
        .for_each(|(found, expected)| assert_near(found, expected, 1e-7));
    assert_eq!(vars.widened, Complex::new(vars.x[1], 0.0));
    assert!(solution.is_global() && solution.to_string().contains("\n  count = 2"), "{solution}");
}

#[test]
fn it_may_be_used_by_the_model_and_be_a_worst_case() {
    let solution = minimax! {
        var a;
        let miss(t) = a - t^2;
        pub let ripple = max(abs(miss(t)) for t in interval(0, 2));
        pub let spread = max(miss(t) for t in interval(0, 2)) / min(miss(t) for t in interval(0, 2));
        pub let in_a_disc = max(a * (d[0] + d[1]) for d[2] in interval(-1, 1) if norm(d) <= 1);
        minimize 1 + ripple
    }.solve().unwrap();
    let vars = solution.vars();
    [vars.ripple, vars.spread, vars.in_a_disc]
        .into_iter()
        .zip([2.0, -1.0, 8f64.sqrt()])
        .for_each(|(found, expected)| assert_near(found, expected, 1e-7));
}

#[test]
fn whole_unknowns_and_many_starts_have_it_too() {
    let whole = minimax! { var n: integer in 0..=9; pub let twice = 2 * n; minimize (n - 3.2)^2 };
    assert_eq!(whole.solve().unwrap().vars().twice, 6.0);
    let wells =
        minimax! { var a in -2..=2; pub let side = a / abs(a); minimize (a^2 - 1)^2 + 0.1 * a };
    let sides: Vec<f64> =
        Multistart::new(10).solve(&wells).unwrap().iter().map(|one| one.vars().side).collect();
    assert_eq!(sides, [-1.0, 1.0]);
}

#[test]
fn a_value_that_does_not_fit_its_type_says_what_to_write() {
    let data = vec![1.0, 2.0];
    let problem = minimax! { var a; pub let table: Vec<Vec<f64>> = a * data; minimize a^2 };
    assert_fails(problem.solve(), ErrorKind::InvalidModel, &["`pub let table: Vec<f64> = ...`"]);
    let outside = minimax! { var a; pub let third = a * data[2]; minimize a^2 };
    assert_fails(outside.solve(), ErrorKind::InvalidModel, &["third", "`data`"]);
}
