//! The three shapes of the macro, and what its arithmetic means.

use crate::support::{assert_optimum, objective_at, value};
use minimax::prelude::*;

#[test]
fn the_shortest_shape_sizes_x_by_its_largest_index() {
    let problem = minimax! {
        max(x[0]^2 + x[1]^4, (2 - x[0])^2 + (2 - x[1])^2, 2 * exp(x[1] - x[0]))
        s.t. x[0] + x[1] - 3 <= 0
    };
    assert_optimum(&problem, 1.9522245);
    assert_eq!(problem.solve().unwrap().vars().x.len(), 2);
}

#[test]
fn lets_make_it_read_as_on_paper() {
    let problem = minimax! {
        let f1 = x[0]^2; let f2 = (x[0] - 4)^2; let f3 = x[0]; let g1 = x[0] - 1;
        max(f1, f2, f3,) subject to g1 <= 0,;
    };
    assert_optimum(&problem, 9.0);
}

#[test]
fn power_binds_tighter_than_a_sign_and_to_the_right() {
    assert_eq!(
        [
            value!(-3 ^ 2),
            value!(2 ^ 3 ^ 2),
            value!(4 ^ -1),
            value! { 2**3 },
            value!((-2) ^ 3),
            value!(2 * 3 ^ 2)
        ],
        [-9.0, 512.0, 0.25, 8.0, -8.0, 18.0]
    );
}

#[test]
fn numbers_are_real_except_where_a_whole_one_is_needed() {
    let (n, c) = (7usize, [10, 20, 30, 40]);
    assert_eq!(
        [value!(1 / 2), value!(n / 2), value!(c[n / 2]), value!(n - 9)],
        [0.5, 3.5, 40.0, -2.0]
    );
    assert_eq!([value!(-1 % 4), value!(c[(0 - 1) % 4]), value!(c[-1 / 2 + 1])], [3.0, 40.0, 10.0]);
    assert_eq!(value!(sum(1 for i in 0..3 for j in 0..i - 1)), 1.0);
    assert_eq!(value!(sum(t for t in linspace(0, 1, n / 2))), 1.5);
    assert_eq!([value!(c[floor(2.7)]), value!(ceil(0.2)), value!(round(-1.6))], [30.0, 1.0, -2.0]);
}

#[test]
fn folds_of_data() {
    assert_eq!(
        [
            value!(sum(i for i in 0..0)),
            value!(prod(i for i in 3..3)),
            value!(prod(i for i in 1..=5))
        ],
        [0.0, 1.0, 120.0]
    );
    assert_eq!(value!(sin(abs(-max(1, min(v for v in [3, 2, 9]))))), 2f64.sin());
    assert_eq!(value!(sum(t for t in linspace(4, 9, 1))), 4.0);
}

#[test]
fn constants_unless_the_model_declares_the_name() {
    assert_eq!(value!(TAU - 2 * PI + ln(E) + 1 / INFINITY), 1.0);
    assert_eq!(objective_at(&minimax! { var E; let PI = 3; minimize E * PI }, &[2.0]), 6.0);
}

#[test]
fn bounds_and_starts() {
    let (low, n) = (vec![-1.0, -2.0], 2);
    let problem = minimax! {
        var a in 0..=1 = 0.5, b in 2.., c in ..=-5, d in 0.. = 1, e in -1..1 = 7;
        var v[n] in low..=[3, 4] = [i + 1 for i in 0..n], m[2][n] = [[1, 2], [3, 4]], f[2][2] = [5, 6, 7, 8];
        minimize a + b - c + d + e + v[0] + m[1][0]^2 + f[(0, 1)]^2
    };
    let (evaluator, inf) = (problem.evaluator().unwrap(), f64::INFINITY);
    assert_eq!(
        evaluator.start(),
        [0.5, 2.0, -5.0, 1.0, 1.0, 1.0, 2.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0]
    );
    assert_eq!(evaluator.bounds().0[..8], [0.0, 2.0, -inf, 0.0, -1.0, -1.0, -2.0, -inf]);
    assert_eq!(evaluator.bounds().1[..8], [1.0, inf, -5.0, inf, 1.0, 3.0, 4.0, inf]);
}

#[test]
fn a_solution_has_its_unknowns_by_name_and_row_by_row() {
    let solution = minimax! {
        var a, p[2][3];
        minimize (a - 9)^2 + sum((p[i][j] - 10 * i - j)^2 for i in 0..2 for j in 0..3)
    }
    .solve()
    .unwrap();
    let rounded: Vec<f64> = solution.x().iter().map(|x| x.round()).collect();
    assert_eq!(rounded, [9.0, 0.0, 1.0, 2.0, 10.0, 11.0, 12.0]);
    assert_eq!((solution.vars().a, solution.vars().p[1][2]), (solution.x()[0], solution.x()[6]));
}

#[test]
fn every_form_of_objective_and_row() {
    assert_optimum(&minimax! { var t; maximize min(t, 4 - t) }, 2.0);
    assert_optimum(&minimax! { var t; maximize 3 - t^2 }, 3.0);
    assert_optimum(&minimax! { var t; minimize t s.t. 5 >= t >= 2 }, 2.0);
    assert_optimum(&minimax! { var t, u; maximize t s.t. 1 <= t <= u, 2 * u == 6 }, 3.0);
    assert_optimum(&minimax! { var t; minimize max(t, -t) + 1 }, 1.0);
}

#[test]
fn tables_in_the_model() {
    let problem = minimax! {
        var t;
        let c = [1, 2.5, 4];
        let a = [[1, 2], [3, 4]];
        let pairs = [(1, 2), (3, t)];
        minimize c[1] + a[1][0] + c.len() + sum(u * v for (u, v) in pairs) + sum(v for row in a for v in row)
    };
    assert_eq!(objective_at(&problem, &[2.0]), 2.5 + 3.0 + 3.0 + 8.0 + 10.0);
}

/// Hands a model to `$then` with its tokens repeated ten times.
macro_rules! tenfold {
    ($then:ident [] $($tokens:tt)*) => { $then!($($tokens)*) };
    ($then:ident [$once:tt $($more:tt)*] $($tokens:tt)*) => {
        tenfold!($then [$($more)*] $($tokens)* $($tokens)* $($tokens)* $($tokens)* $($tokens)* $($tokens)* $($tokens)* $($tokens)* $($tokens)* $($tokens)*)
    };
}

#[test]
fn a_written_out_sum_of_two_thousand_terms() {
    macro_rules! model {
        ($($terms:tt)*) => { minimax! { var a, b; minimize 0 $($terms)* } };
    }
    assert_eq!(
        objective_at(&tenfold!(model [* * *] + 2 * a * b + (b - 1)^2), &[2.0, 3.0]),
        16_000.0
    );
}

#[test]
fn a_table_of_ten_thousand_numbers() {
    macro_rules! model {
        ($($numbers:tt)*) => { minimax! { var a; let c = [$($numbers)*]; minimize a + sum(v for v in c) } };
    }
    assert_eq!(objective_at(&tenfold!(model [* * * *] -1.5,), &[0.0]), -15_000.0);
}
