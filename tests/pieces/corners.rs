//! Small models whose answers are plain to see.

use crate::assert_reaches;
use crate::assertions::{assert_all_reach, assert_fails, assert_near};
use minimax::math::*;
use minimax::prelude::*;

#[test]
fn a_kink_may_stand_anywhere() {
    assert_reaches(&minimax! { var a in -1..=3; maximize abs(a - 0.5) }, 1.5);
    assert_reaches(&minimax! { var a = 0.7; minimize 1 + sin(abs(a)) }, 1.0);
    assert_reaches(&minimax! { var a = 3; minimize a s.t. min(a, 4 - a) == 1 }, 3.0);
    assert_reaches(&minimax! { var a = 3, b; minimize (1 + abs(a - 1)) * (2 + abs(b + 1)) }, 2.0);
    assert_reaches(&minimax! { var a = 3; minimize prod(1 + abs(a - k) for k in 1..3) }, 2.0);
    assert_reaches(&minimax! { var a = 3; minimize 2 + abs(abs(a) - 1) + a / 2 }, 2.5);
    assert_reaches(&minimax! { var a = 3; minimize 2^max(a, -2 * a) + max(a + 1, 1 - a)^2 }, 2.0);
    let (weights, power) = ([1.0, -1.0], 1.0);
    assert_reaches(
        &minimax! { var t in 0..=3; minimize sum(weights[i] * abs(t - i)^power for i in 0..2) },
        -1.0,
    );
    fn cube<D: Real>(u: D) -> D {
        u * u * u
    }
    assert_reaches(&minimax! { var a; minimize cube(1 + abs(a - 2)) }, 1.0);
}

#[test]
fn a_factor_may_have_either_sign() {
    for start in [0.0, 1.0, -1.0] {
        assert_reaches(&minimax! { var x in -2..=2 = start; minimize x * abs(x) }, -4.0);
        assert_reaches(&minimax! { var x in -2..=2 = start; minimize 100 + x * abs(x) }, 96.0);
    }
    assert_reaches(&minimax! { var a in -1..=3 = 1, b in -2..=-1; minimize abs(a) * b }, -6.0);
}

#[test]
fn every_method_finds_a_corner() {
    assert_all_reach(
        &minimax! { var a = 2, b = 1; minimize cosh(1 + abs(a - b^2)) + (b - 3)^2 },
        1f64.cosh(),
    );
}

#[test]
fn a_fall_that_only_one_of_many_pieces_has_is_found() {
    assert_reaches(
        &minimax! { var x[3] in -1..=1; minimize 1 + sin(-min(-x[0], -x[1], -x[2])) },
        1.0 - 1f64.sin(),
    );
    assert_reaches(
        &minimax! { var a in -1..=1, b in -1..=1; minimize 2 - min(a, 0) * min(b, 0) },
        1.0,
    );
}

#[test]
fn many_corners_at_one_answer() {
    let model = minimax! { var x[30] = 5; minimize 1 + sum(cosh(1 + abs(x[i] - i / 10)) - cosh(1) for i in 0..30) };
    assert_near(assert_reaches(&model, 1.0).x()[17], 1.7, 1e-12);
    let twice = minimax! { var a = 1, b; minimize 1 + sum(sin(abs(k * (a - b)) / 30 + abs(b - a) / 30) for k in 1..12) + b^2 };
    assert_reaches(&twice, 1.0);
}

#[test]
fn a_row_that_one_piece_cannot_meet_is_met_by_another() {
    assert_reaches(
        &minimax! { var a in 0..=0.5 = 0.4, b in 0..=5; minimize b s.t. abs(a - b) >= 1 },
        1.0,
    );
    let none = minimax! { var a in 0..=0.5, b in 0..=0.5; minimize b s.t. apart: abs(a - b) >= 1 };
    assert!(!assert_fails(none.solve(), ErrorKind::Infeasible, &["`apart`"]).is_certain());
}

#[test]
fn an_if_on_unknowns_takes_any_condition() {
    let inside = minimax! {
        var a = 3, b = 2;
        let strict = 1;
        let lift = if a > 0 && !(b <= 0) && strict > 0 { a * b } else { 0 };
        let pair = if a < 1 || strict < 0 { [1 - a, b] } else { [a - 1, b] };
        minimize lift + 4 * pair[0] + (pair[1] - 2)^2
    };
    assert_reaches(&inside, 1.75);
    // The piece that is not taken has no value.
    assert_reaches(
        &minimax! { var t = -5; minimize (if t > 1 { ln(t) } else { t - 1 } + 2)^2 + 1 },
        1.0,
    );
}

#[test]
fn a_jump_and_a_bad_table_are_named() {
    let step = minimax! { var q; minimize (q + 3)^2 + if q > 1 { 5 + q } else { q } };
    assert_fails(step.solve(), ErrorKind::InvalidModel, &["`if q > 1", "jumps from 6 to 1"]);
    let late = minimax! { var q = 99; minimize sum(if q > k { q - k - floor(k / 70) / 2 } else { 0 } for k in 0..71) - 70.5 * q };
    assert_fails(late.solve(), ErrorKind::InvalidModel, &["jumps"]);
    let table = minimax! { var q; minimize interp([0, 2, 1], [1, 2, 3], q) };
    assert_fails(
        table.solve(),
        ErrorKind::InvalidModel,
        &["must be finite and rise", "element 2 is 1, after 2"],
    );
    let short = minimax! { var q; minimize interp([0, 1], [1, 2, 3], q) };
    assert_fails(short.solve(), ErrorKind::InvalidModel, &["2 places and 3 values"]);
    assert_fails(
        minimax! { var v[2]; minimize sum_largest(v, 3) }.solve(),
        ErrorKind::InvalidModel,
        &["3 largest of 2"],
    );
}

#[test]
fn the_largest_are_convex_one_way_and_a_choice_the_other() {
    let low = minimax! { var v[3]; minimize sum_largest(abs(v - [1, 2, 6]), 1.5) s.t. v[0] == v[2], v[1] == v[2] };
    assert!(assert_reaches(&low, 3.75).is_global());
    let high =
        minimax! { var v[3] in 0..=2 = [1, 1.1, 1.2]; maximize sum_largest(v, 2) - 3 * sort(v)[0] };
    assert!(!assert_reaches(&high, 4.0).is_global());
}

#[test]
fn a_corner_moves_with_the_data() {
    minimax! { struct Valley { knot: f64 } var q; minimize interp([-1, knot, 3], [4, knot, 5], q) }
    let model = |knot: f64| Valley { knot };
    let change = assert_reaches(&model(1.0), 1.0).sensitivity(&model(1.01)).unwrap();
    assert_near(change.x()[0], 0.01, 1e-9);
}
