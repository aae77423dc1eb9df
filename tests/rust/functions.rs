//! Generic functions as programs have them.

use crate::assertions::*;
use minimax::math::*;
use minimax::prelude::*;
use nalgebra::{Matrix2, RealField, Vector2};
use num_traits::Float;

#[test]
fn over_float() {
    fn cost<F: Float>(x: F) -> F {
        x.exp() + F::from(2.0).unwrap() * (-x).exp()
    }
    assert_reaches(&minimax! { var x; minimize cost(x) }, 8f64.sqrt());
}

#[test]
fn over_real_field_with_decompositions() {
    fn stiffness<D: RealField + Copy>(k: &[D]) -> Matrix2<D> {
        Matrix2::new(k[0] + k[1], -k[1], -k[1], k[1])
    }
    fn by_lu<D: RealField + Copy>(k: &[D]) -> Option<D> {
        Some(stiffness(k).lu().solve(&Vector2::y())?[1])
    }
    fn by_cholesky<D: RealField + Copy>(k: &[D]) -> Option<D> {
        Some(stiffness(k).cholesky()?.solve(&Vector2::y())[1])
    }
    fn softest<D: RealField + Copy>(k: &[D]) -> D {
        stiffness(k).symmetric_eigenvalues().min()
    }
    assert_reaches(
        &minimax! { var k[2] in 0.01.. = 1; minimize by_lu(k) s.t. k[0] + 4 * k[1] <= 1 },
        9.0,
    );
    assert_reaches(
        &minimax! { var k[2] in 0.01.. = 1; minimize by_cholesky(k) s.t. k[0] + 4 * k[1] <= 1 },
        9.0,
    );
    // With equal springs it is (3 - √5) / 2 of one.
    assert_reaches(
        &minimax! { var k[2] in 0.1..=1 = 0.5; maximize softest(k) },
        (3.0 - 5f64.sqrt()) / 2.0,
    );
}

#[test]
fn kinks_inside_are_the_models_own() {
    fn distances<D: Real>(p: &[D], towns: &[(f64, f64)]) -> D {
        towns.iter().fold(D::from(0.0), |sum, town| sum + (p[0] - town.0).hypot(p[1] - town.1))
    }
    fn margin<D: Real>(x: D) -> D {
        x.min(-x * 2.0 + 3.0)
    }
    // The angle at the first town is over 120 degrees, so the best place is on it.
    let towns = [(0.0, 0.0), (1.0, 0.1), (-1.0, 0.1)];
    let fermat = minimax! { var p[2] = [3, 2]; minimize distances(p, &towns) };
    assert!(assert_reaches(&fermat, 2.0 * 1.01f64.sqrt()).is_global());
    assert_reaches(&minimax! { var x; maximize margin(x) }, 1.0);
}

#[test]
fn a_stall_on_a_plain_branch_names_the_function() {
    fn vee<D: Real>(x: D) -> D {
        if x.value() > 1.0 { x - 1.0 } else { (-x + 1.0) * 3.0 }
    }
    assert_fails(
        minimax! { var x = 0.3; minimize vee(x) + 1 }.solve(),
        ErrorKind::Stalled,
        &["`vee`", "branch"],
    );
}

#[test]
fn fields_of_fields_and_of_items() {
    struct Stage<D> {
        heat: D,
    }
    struct Plant<D> {
        stages: Vec<Stage<D>>,
        last: Stage<D>,
        flows: [D; 2],
        _name: &'static str,
    }
    fn plant<D: Real>(x: &[D]) -> Plant<D> {
        let stages = x.iter().map(|&x| Stage { heat: x * x }).collect();
        Plant { stages, last: Stage { heat: x[0] * 0.5 }, flows: [x[0], x[1] * 2.0], _name: "kiln" }
    }
    let model = minimax! {
        var x[2];
        let run = plant(x);
        let through(r) = sum(r.flows);
        minimize max(stage.heat for stage in run.stages)
        s.t. through(run) >= 6, run.last.heat <= 0.5, plant(x).stages[1].heat <= 100
    };
    assert_reaches(&model, 6.25);
}

#[test]
fn a_struct_over_an_interval_and_under_diff() {
    struct Pose<D> {
        x: D,
    }
    fn pose<D: Real>(size: D, t: D) -> Pose<D> {
        Pose { x: size * (t * 2.0).sin() }
    }
    let model = minimax! { var size; maximize size s.t. diff(pose(size, t).x, t) <= 1 for t in interval(-0.4, 1), pose(size, t).x <= 3 for t in interval(0, 1) };
    assert_reaches(&model, 0.5);
}
