//! `diff`.

use crate::assertions::*;
use minimax::math::*;
use minimax::prelude::*;
use std::f64::consts::PI;

#[test]
fn the_fourth_derivative_of_a_polynomial_is_linear_and_proved() {
    let model = minimax! {
        var c[5];
        let p(t) = sum(c[k] * t^k for k in 0..5);
        maximize min(diff(diff(diff(diff(p(t), t), t), t), t) for t in interval(0, 1))
        s.t. abs(p(t)) <= 1 for t in interval(-1, 1)
    };
    assert!(assert_reaches(&model, 8.0 * 24.0).is_global());
}

#[test]
fn a_speed_is_proved_over_its_interval() {
    // The best cubic for this move has a peak speed of 3/2 of the mean.
    let model = minimax! {
        var c[4];
        let place(t) = sum(c[k] * (t / 0.02)^k for k in 0..4);
        let speed(t) = diff(place(t), t);
        minimize max(abs(speed(t)) for t in interval(0, 0.02))
        s.t. place(0) == 0, place(0.02) == 300, speed(0) == 0, speed(0.02) == 0
    };
    let bound = Solver::new().prove(true).solve(&model).unwrap().proved_bound().unwrap();
    assert!((22_500.0 - 1e-3..22_500.1).contains(&bound), "{bound}");
}

#[test]
fn a_vector_and_a_complex_formula() {
    let circle = minimax! {
        var r = 1;
        let path(t) = [r * cos(3 * t), r * sin(3 * t)];
        let velocity(t) = diff(path(t), t);
        maximize r
        s.t. norm(diff(velocity(t), t)) <= 18 for t in interval(0, 1), velocity(0)[1] <= 7
    };
    assert_reaches(&circle, 2.0);
    let turning = minimax! {
        var a = 1;
        maximize a
        s.t. abs(diff(a * exp(4i * w), w)) <= 10 for w in linspace(0, 1, 7)
    };
    assert_reaches(&turning, 2.5);
}

#[test]
fn the_variable_may_hold_unknowns_and_the_formula_may_use_lets() {
    let model = minimax! {
        var at in 0..=3 = 1, size in 1..=2;
        let (gain, weights) = (size^2, [size, 2 * size]);
        let slope(k, t) = diff(gain * sin(k * t) + weights[1] * t, t);
        minimize slope(2, at) + slope(1, 0) - 2 * slope(0, at)
    };
    assert_reaches(&model, -4.0);
}

#[test]
fn each_turn_of_a_loop_has_its_own_slope() {
    let (rows, times) = (vec![vec![1.0, 2.0], vec![3.0, 5.0]], vec![1.0, 2.0]);
    let model = minimax! {
        var x[2];
        minimize sum((diff(xi * row[1] * t^2, t) - 20)^2 for xi in x for row in rows for t in times)
    };
    // The slopes are 4, 8, 10 and 20 times an unknown.
    assert_reaches(&model, 2.0 * (1600.0 - 840.0 * 840.0 / 580.0));
}

fn bezier<D: Real>(points: &[D], t: D) -> D {
    let mut row = points.to_vec();
    while row.len() > 1 {
        row = row.windows(2).map(|pair| pair[0] + (pair[1] - pair[0]) * t).collect();
    }
    row[0]
}

fn wave<D: Real>(t: D) -> D {
    (t * PI).sin()
}

#[test]
fn through_rust_functions() {
    let model = minimax! {
        var p[4];
        let speed(t) = diff(bezier(p, t), t);
        minimize max(abs(speed(t)) for t in interval(0, 1))
        s.t. p[0] == 0, p[3] == 1, speed(0) == 0, speed(1) == 0
    };
    assert_reaches(&model, 1.5);
    let data =
        minimax! { var top; minimize top s.t. diff(wave(t), t) <= top for t in interval(-0.3, 1) };
    assert_reaches(&data, PI);
}

#[test]
fn a_spline_picks_its_piece_by_the_variable() {
    let model = minimax! {
        var knot[4];
        let piece(k, t) = knot[k] + (knot[k + 1] - knot[k]) * (t - k);
        let line(t) = piece(min(floor(t), 2), t);
        let bent(t) = if t < 1 { knot[1] * t^2 } else { knot[1] * t };
        minimize max(abs(diff(line(t), t)) for t in linspace(0, 3, 10))
        s.t. knot[0] == 0, knot[3] == 6, diff(bent(t), t) <= 1.8 for t in [0.9, 2]
    };
    assert_reaches(&model, 2.5);
}

#[test]
fn a_function_may_give_a_vector_or_the_number_of_a_piece() {
    fn place<D: Real>(c: &[D], t: D) -> Vec<D> {
        vec![c[0] * t * t, c[1] * t]
    }
    fn piece(t: f64) -> usize {
        usize::from(t >= 1.0)
    }
    let fast = minimax! { var c[2]; maximize sum(c) s.t. norm(diff(place(c, t), t)) <= 1 for t in interval(0, 1) };
    assert_reaches(&fast, 1.25f64.sqrt());
    let steep = minimax! { var c[2]; maximize sum(c) s.t. diff(c[piece(t)] * t^2, t) <= 1 for t in [0.5, 2] };
    assert_reaches(&steep, 1.25);
}

#[test]
fn what_has_no_exact_slope_is_refused_by_name() {
    fn table(t: f64) -> f64 {
        t * t
    }
    let model =
        minimax! { var a; let slope(t) = diff(opaque(table(a * t)), t); minimize (slope(1) - 2)^2 };
    assert_fails(model.solve(), ErrorKind::InvalidModel, &["cannot differentiate", "table"]);
    let model = minimax! { var a; let slope(t) = diff(a * table(t), t); minimize (slope(1) - 2)^2 };
    assert_fails(
        model.solve(),
        ErrorKind::InvalidModel,
        &["cannot differentiate", "table", "Real"],
    );
    fn scaled<D: Real>(a: D, t: f64) -> D {
        a * t
    }
    let model = minimax! { var a; let slope(t) = diff(scaled(a, t), t); minimize (slope(1) - 2)^2 };
    assert_fails(model.solve(), ErrorKind::InvalidModel, &["cannot differentiate", "scaled"]);
}

#[test]
fn a_programs_own_diff_comes_first() {
    fn diff<D: Real>(a: D, b: D) -> D {
        a - b
    }
    let targets = [1.0, 4.0];
    assert_reaches(
        &minimax! { var x; minimize max(abs(diff(x, t)) for t in targets) + diff(2.5, 1.5) },
        2.5,
    );
    assert_reaches(
        &minimax! { var x; minimize max(abs(diff(x * t, t)) + x^2 for t in interval(0, 4)) },
        1.0,
    );
}
