//! The eigenvalues of general matrices, which have no slopes where they meet.

use minimax::math::*;
use minimax::prelude::*;

/// The accuracy must cover the error, and be at most this.
#[track_caller]
fn assert_settles<V: minimax::Vars>(model: &impl Problem<Vars = V>, expected: f64, most: f64) {
    let solution = model.solve().unwrap_or_else(|error| panic!("{error}"));
    let error = (solution.objective() - expected).abs();
    assert!(
        error <= solution.accuracy() && solution.accuracy() <= most,
        "{expected}, {}: {solution}\n{}",
        solution.accuracy(),
        solution.route()
    );
}

#[test]
fn critical_damping_in_any_units() {
    for (w, start) in [(2.0, 0.0), (3e4, 1.0), (1e-3, 5e-3)] {
        let model = minimax! { var k in 0.. = start; minimize max(re(eig([[0, 1], [-w^2, -k]]))) };
        assert_settles(&model, -w, 1e-6 * w);
    }
}

/// The poles add up to -3, so none is left of -1 unless another is right of it.
#[test]
fn a_triple_pole_from_a_defective_start() {
    let model =
        minimax! { var kp, ki; minimize max(re(eig([[0, 1, 0], [0, 0, 1], [-ki, -kp, -3]]))) };
    assert_settles(&model, -1.0, 1e-3);
}

/// The trace is 2.5, so a triple pole at 5/6 is the least.
#[test]
fn the_least_spectral_radius() {
    let model = minimax! { var k[2] = 1; minimize max(abs(eig([[1, 0.1, 0], [0, 1, 0.1], [-k[0], -k[1], 0.5]]))) };
    assert_settles(&model, 2.5 / 3.0, 1e-3);
}

/// A collocated controller on two masses. Two pairs meet, at a real part of -1/2.
#[test]
fn a_double_pair() {
    let model = minimax! {
        var kp = 1, kd = 1;
        minimize max(re(eig([[0, 1, 0, 0], [-2 - kp, -kd, 1, 0], [0, 0, 0, 1], [1, 0, -1, 0]])))
    };
    assert_settles(&model, -0.5, 1e-4);
}

/// The roots of unity, on which the plain QR iteration cycles.
#[test]
fn a_permutation() {
    let model = minimax! { var g in 2..; minimize max(abs(eig(g * [[0, 0, 0, 1], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]]))) };
    assert_settles(&model, 2.0, 1e-7);
}

/// The free coefficients of a polynomial whose roots add up to `-sum` put them all at their mean at best.
#[test]
fn seeded_plants_reach_their_bound_or_say_how_near_they_are() {
    use rand::{Rng, SeedableRng};
    let (mut random, mut solved) = (rand::rngs::SmallRng::seed_from_u64(0), 0);
    for _ in 0..60 {
        let (n, w) = (random.random_range(2..=4), 1e3f64.powf(random.random_range(-1.0..1.0)));
        let start: Vec<f64> = (1..n).map(|_| random.random_range(0.0..2.0)).collect();
        let model = minimax! {
            var k[n - 1] = start;
            let last(j) = if j == n - 1 { -n * w } else { -k[j] * w^(n - j) };
            minimize max(re(eig([[if i == n - 1 { last(j) } else if j == i + 1 { 1 } else { 0 } for j in 0..n] for i in 0..n])))
        };
        match model.solve() {
            Ok(solution) => {
                assert!(solution.objective() + w <= solution.accuracy(), "{n}, {w}: {solution}");
                solved += 1;
            }
            Err(error) => println!("{n}, {w}: {error}"),
        }
    }
    assert!(solved >= 57, "{solved}");
}
