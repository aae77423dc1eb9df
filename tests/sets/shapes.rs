//! Conditions cut a box to a set, whose boundary counts. Each expected value is a closed form.

use crate::assertions::{all_methods, assert_fails};
use crate::{assert_reaches, worst};
use minimax::prelude::*;
use minimax::{ErrorKind, Real};
use std::f64::consts::{PI, SQRT_2};

#[test]
fn a_ball_is_the_same_however_it_is_written() {
    fn length<D: Real>(u: D, v: D) -> D {
        (u * u + v * v).sqrt()
    }
    assert_reaches(worst!(3 * d[0] + 4 * d[1] for d[2] in interval(-2, 2) if norm(d) <= 2), 10.0);
    assert_reaches(worst!(3 * d[0] + 4 * d[1] for d[2] in interval(-2, 2) if 4 > dot(d, d)), 10.0);
    assert_reaches(
        worst!(3 * d[0] + 4 * d[1] for d[2] in interval(-9, 9) if sum(v^2 for v in d) <= 4),
        10.0,
    );
    assert_reaches(
        worst!(3 * u + 4 * v for u in interval(-2, 2) for v in interval(-2, 2) if hypot(u, v) <= 2),
        10.0,
    );
    assert_reaches(
        worst!(3 * u + 4 * v for u in interval(-2, 2) for v in interval(-2, 2) if !(length(u, v) > 2)),
        10.0,
    );
    assert_reaches(
        worst!(3 * d[0] + 4 * d[1] for d[2] in interval(-INFINITY, INFINITY) if norm(d) <= 2),
        10.0,
    );
}

#[test]
fn the_box_still_bounds_the_set() {
    assert_reaches(
        worst!(d[0] + 9 * d[1] for d[2] in interval(-0.8, 0.8) if norm(d) <= 1),
        0.6 + 7.2,
    );
    assert_reaches(worst!(d[0] - d[1] for d[2] in interval(0, INFINITY) if sum(d) <= 3), 3.0);
}

#[test]
fn the_size_of_a_set_does_not_matter() {
    for radius in [1e-12, 1e-5, 1e7] {
        let linear = worst!(d[0] - d[1] for d[2] in interval(-1e8, 1e8) if norm(d) <= radius);
        assert_reaches(linear, SQRT_2 * radius);
        let saddle = worst!(d[0] * d[1] for d[2] in interval(-1e8, 1e8) if norm(d) <= radius);
        assert_reaches(saddle, 0.5 * radius * radius);
        let inside = worst!(cos(3 * d[0] / radius - 1) * cos(4 * d[1] / radius) for d[2] in interval(-1e8, 1e8) if norm(d) <= radius);
        assert_reaches(inside, 1.0);
    }
    assert_reaches(worst!(1 + d[0] for d[2] in interval(-1, 1) if norm(d) <= 0), 1.0);
    assert_reaches(worst!(exp(d[0]) for d[2] in interval(-1, 1) if norm(d) <= 0), 1.0);
}

#[test]
fn budgets_triangles_and_mixes() {
    assert_reaches(
        worst!(dot([4, -3, 2, 1], d) for d[4] in interval(-1, 1) if sum(abs(d)) <= 2.5),
        8.0,
    );
    assert_reaches(
        worst!(d[0] * d[1] for d[3] in interval(-1, 1) if sum(abs(v) for v in d) <= 1),
        0.25,
    );
    assert_reaches(
        worst!(s * t^2 for s in interval(0, 1) for t in interval(0, 1) if s + t <= 1),
        4.0 / 27.0,
    );
    assert_reaches(worst!(t - s^2 for s in interval(0, 1) for t in interval(0, 1) if t <= s), 0.25);
    assert_reaches(
        worst!(p[0] * p[1] * p[2] for p[3] in interval(0, 1) if sum(p) == 1),
        1.0 / 27.0,
    );
    assert_reaches(worst!(dot(p, p) for p[4] in interval(0.1, 0.6) if sum(p) == 1), 0.42);
    assert_reaches(
        worst!(p[0] - p[2] for p[3] in interval(0, 1) if sum(p) <= 1 && sum(p) >= 1 && p[0] <= 0.7),
        0.7,
    );
    assert_reaches(
        worst!(min(p[0], 2 * p[1], 3 * p[2]) for p[3] in interval(0, 1) if sum(p) == 1),
        6.0 / 11.0,
    );
}

#[test]
fn sets_that_are_not_convex() {
    let ring = worst!(-(d[0] - 0.1)^2 - d[1]^2 for d[2] in interval(-1, 1) if norm(d) >= 0.5 && norm(d) <= 1);
    assert_reaches(ring, -0.16);
    assert_reaches(
        worst!(d[0] + 2 * d[1] + 2 * d[2] for d[3] in interval(-1, 1) if norm(d) == 1),
        3.0,
    );
    assert_reaches(
        worst!(-u - 4 * v for u in interval(0, 5) for v in interval(0, 5) if u * v >= 1),
        -4.0,
    );
    assert_reaches(
        worst!(v - u / 2 for u in interval(0, 3) for v in interval(-1, 1) if v == sin(u)),
        0.75f64.sqrt() - PI / 6.0,
    );
    let corner =
        worst!(-u - 2 * v for u in interval(0, 1) for v in interval(0, 1) if u >= 0.7 || v >= 0.3);
    assert_reaches(corner, -0.6);
    let islands = worst!(u for u in interval(-9, 9) for v in interval(-9, 9) if hypot(u + 3, v) <= 2 || hypot(u - 5, v - 7) <= 1e-3);
    assert_reaches(islands, 5.001);
}

#[test]
fn a_formula_may_be_undefined_outside_its_set() {
    let dome = worst!(u + sqrt(1 - u^2 - v^2) for u in interval(-1, 1) for v in interval(-1, 1) if u^2 + v^2 <= 1);
    assert_reaches(dome, SQRT_2);
    let rim = worst!(2 + u - sqrt(1 - u^2 - v^2) for u in interval(-1, 1) for v in interval(-1, 1) if u^2 + v^2 <= 1);
    assert_reaches(rim, 3.0);
    assert_reaches(worst!(1 / norm(d) for d[2] in interval(-1, 1) if norm(d) >= 0.25), 4.0);
}

#[test]
fn a_formula_without_a_record_is_climbed_by_differences() {
    fn wave(u: f64, v: f64) -> f64 {
        (u + v).sin()
    }
    let expected = (0.5 * SQRT_2).sin();
    assert_reaches(
        worst!(wave(u, v) for u in interval(-1, 1) for v in interval(-1, 1) if hypot(u, v) <= 0.5),
        expected,
    );
    let gains = [1.0, 2.0];
    let indexed = worst!(gains[floor(u / 5)] * (u + v) for u in interval(0, 1) for v in interval(0, 1) if hypot(u, v) <= 1);
    assert_reaches(indexed, SQRT_2);
    let switched = worst!((if u > 0 { u + v } else { v }) for u in interval(-1, 1) for v in interval(-1, 1) if hypot(u, v) <= 1);
    assert_reaches(switched, SQRT_2);
}

#[test]
fn each_turn_of_a_loop_may_have_its_own_set() {
    let radii = [1.0, 3.0, 2.0];
    let problem = minimax! {
        var x[3];
        minimize sum(x)
        s.t. x[k] >= d[0] + d[1] for d[2] in interval(-5, 5) if d[0] <= 0 for k in 0..3 if k < 5 && norm(d) <= radii[k]
    };
    assert_reaches(problem.solve(), 6.0);
}

/// The smallest circle around a triangle with an obtuse angle has its longest side as a diameter.
#[test]
fn every_method_solves_over_a_set() {
    let problem = minimax! {
        var c[2] = [3, -2];
        minimize max((u - c[0])^2 + (v - c[1])^2 for u in interval(0, 4) for v in interval(0, 4) if v <= u && u + 3 * v <= 4)
    };
    let affine = minimax! {
        var x[2] in 0..;
        maximize x[0] + x[1]
        s.t. (1 + d[0]) * x[0] + (1 + d[1]) * x[1] <= 1 for d[2] in interval(-1, 1) if norm(d) <= 0.5
    };
    for method in all_methods() {
        assert_reaches(Solver::new().method(method).solve(&problem), 4.0);
        assert_reaches(Solver::new().method(method).solve(&affine), 1.0 / (1.0 + 0.25 * SQRT_2));
    }
}

#[test]
fn whole_unknowns_meet_a_row_over_a_set() {
    let problem = minimax! {
        var n[2]: integer in 0..=20;
        maximize 3 * n[0] + 4 * n[1]
        s.t. (2 + d[0]) * n[0] + (3 + d[1]) * n[1] <= 31 for d[2] in interval(-1, 1) if norm(d) <= 0.9
    };
    let pairs = (0..=20).flat_map(|a| (0..=20).map(move |b| (f64::from(a), f64::from(b))));
    let fit = pairs.filter(|(a, b)| 2.0 * a + 3.0 * b + 0.9 * a.hypot(*b) <= 31.0);
    assert_reaches(problem.solve(), fit.map(|(a, b)| 3.0 * a + 4.0 * b).fold(0.0, f64::max));
}

#[test]
fn a_condition_whose_boundary_cannot_be_followed_is_refused() {
    fn is_inside(u: f64, v: f64) -> bool {
        u.hypot(v) <= 1.0
    }
    let refusals = [
        (
            worst!(u + v for u in interval(0, 1) for v in interval(0, 1) if is_inside(u, v))
                .map(drop),
            "comparisons",
        ),
        (worst!(u + v for u in interval(0, 1) for v in interval(0, 1) if u != v).map(drop), "`!=`"),
        (
            worst!(u + v for u in interval(0, 1) for v in interval(0, 3) if floor(v) <= u)
                .map(drop),
            "jump",
        ),
    ];
    for (result, advice) in refusals {
        assert_fails(result, ErrorKind::InvalidModel, &["`above`", advice]);
    }
}

#[test]
fn a_set_without_end_in_which_the_formula_grows_has_no_worst_case() {
    let result = worst!(sqrt(1 + d[0]) for d[2] in interval(0, INFINITY) if d[1] <= d[0]);
    assert_fails(result, ErrorKind::NotFinite, &["`above", "growing"]);
}

#[test]
fn a_proof_covers_the_set_and_no_more() {
    let problem = minimax! {
        var a;
        minimize max(a^2 + u + v + 3 * exp(-((u - 0.31) / 1e-4)^2 - ((v + 0.17) / 1e-4)^2)
            for u in interval(-1, 1) for v in interval(-1, 1) if hypot(u, v) <= 1)
    };
    let bound = Solver::new().prove(true).solve(&problem).unwrap().proved_bound().unwrap();
    assert!((0.14..0.1404).contains(&(bound - 3.0)), "{bound}");
    let plain = minimax! { var a; minimize max(a^2 + u + v for u in interval(-1, 1) for v in interval(-1, 1) if hypot(u, v) <= 1) };
    let bound = Solver::new().prove(true).solve(&plain).unwrap().proved_bound().unwrap();
    assert!((SQRT_2..SQRT_2 * 1.0001).contains(&bound), "{bound}");
}
