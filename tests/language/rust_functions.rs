//! Users' own functions over `Real`.

use crate::differences::assert_matches;
use crate::support::{assert_optimum, value};
use minimax::Complex;
use minimax::prelude::*;

fn softplus<D: Real>(u: D) -> D {
    if u > 30.0 { u } else { u.exp().ln_1p() }
}

fn horner<D: Real>(c: &[D], t: f64) -> D {
    c.iter().rev().fold(D::from(0.0), |sum, &c| sum * t + c)
}

/// The position of a damped spring released from 1, after some steps of the symplectic Euler method.
fn spring<D: Real>(stiffness: D, damping: D, steps: usize) -> D {
    let (mut position, mut speed) = (D::from(1.0), D::from(0.0));
    for _ in 0..steps {
        speed -= (stiffness * position.sin() + damping * speed) * 0.05;
        position += speed * 0.05;
    }
    position
}

/// The squared impedance of a resistor, a coil and a capacitor in series.
fn impedance<D: Real>(r: D, l: D, c: D, w: f64) -> D {
    let j = Complex::new(D::from(0.0), D::from(w));
    (j * l + (j * c).inv() + r).norm_sqr()
}

struct Plant {
    gains: Vec<f64>,
}

impl Plant {
    fn output<D: Real>(&self, inputs: &[D]) -> D {
        inputs.iter().zip(&self.gains).map(|(&input, &gain)| (input * gain).tanh()).product()
    }
}

fn mixed<D: Real>(a: &[D], scale: f32, b: &[D], table: &[f64], name: &str, last: D) -> D {
    let sum: D = a.iter().zip(b).zip(table).map(|((&a, &b), &weight)| (a * b).sin() * weight).sum();
    sum * last * f64::from(scale) + name.len() as f64
}

#[test]
fn scalars_with_a_branch() {
    let problem =
        minimax! { var a, b; minimize softplus(a * b) * softplus(a + 40) + self::softplus(b) };
    assert_matches(&problem, &[0.3, -0.8], |x| {
        softplus(x[0] * x[1]) * softplus(x[0] + 40.0) + softplus(x[1])
    });
}

#[test]
fn a_generic_function_of_data_alone() {
    assert_eq!(value!(softplus(0.0) + softplus(50) + spring(1, 1, 0)), 2f64.ln() + 50.0 + 1.0);
}

#[test]
fn a_simulation() {
    let problem = minimax! { var k, d; minimize sum(spring(k, d, 10 * n)^2 for n in 1..5) };
    assert_matches(&problem, &[2.0, 0.7], |x| {
        (1..5).map(|n| spring(x[0], x[1], 10 * n).powi(2)).sum()
    });
    let recover = minimax! { var k = 1, d = 1; minimize max(abs(spring(k, d, n) - spring(2, 0.5, n)) for n in 1..60) };
    let found = recover.solve().unwrap();
    assert!((found.vars().k - 2.0).abs() < 1e-7 && (found.vars().d - 0.5).abs() < 1e-7, "{found}");
}

#[test]
fn data_and_literals_serve_for_parameters_of_the_dual_type() {
    let known = [0.7];
    let problem = minimax! { var k; minimize spring(k, known[0], 9) * spring(2, k, 9) };
    assert_matches(&problem, &[1.5], |x| spring(x[0], 0.7, 9) * spring(2.0, x[0], 9));
}

#[test]
fn complex_arithmetic() {
    let problem = minimax! { var r, l, c; minimize impedance(r, l, c, 3) };
    assert_matches(&problem, &[1.0, 0.4, 0.6], |x| {
        x[0] * x[0] + (3.0 * x[1] - 1.0 / (3.0 * x[2])).powi(2)
    });
    // The reactances at the two frequencies are opposite when l = 1/4: they are then ∓3/4.
    let tuned = minimax! { var l = 1; minimize max(impedance(1, l, 1, w) for w in [1, 4]) };
    assert_optimum(&tuned, 1.0 + 0.75 * 0.75);
}

#[test]
fn whole_vectors_of_any_length() {
    for n in 1..=9 {
        let plant = Plant { gains: (0..n).map(|k| 1.0 + k as f64 / 4.0).collect() };
        let x: Vec<f64> = (0..n).map(|k| 0.9 - 0.05 * k as f64).collect();
        assert_matches(&minimax! { var u[n]; minimize plant.output(u) }, &x, |x| plant.output(x));
    }
    let fit =
        minimax! { var c[3]; minimize max(abs(horner(&c, t) - t^3) for t in linspace(-1, 1, 5)) };
    assert_optimum(&fit, 0.25);
}

#[test]
fn rows_of_a_matrix_lists_and_other_arguments() {
    let table = vec![1.0, -2.0];
    let problem = minimax! { var p[2][2], z; minimize mixed(p[0], 1.5, [p[1][1]^2, z], table, "four", p[1][0] + z) };
    assert_matches(&problem, &[0.3, 0.7, -0.4, 1.2, 0.9], |x| {
        mixed(&x[..2], 1.5, &[x[3] * x[3], x[4]], &table, "four", x[2] + x[4])
    });
}

#[test]
fn a_closure_of_data() {
    let offset = 2.0;
    let target = |t: f64| t * t + offset;
    assert_optimum(
        &minimax! { var a; minimize max(abs(a - target(t)) for t in linspace(0, 1, 3)) },
        0.5,
    );
}

minimax! {
    struct Named { plant: Plant, target: fn(f64) -> f64 }
    var u[2] in 0..=1 = 0.5;
    minimize abs(plant.output(u) - target(0.25)) + self.cost(u[0])
}

impl Named {
    fn cost<D: Real>(&self, input: D) -> D {
        (input - self.plant.gains[0] / 2.0).powi(2)
    }
}

#[test]
fn a_named_model_calls_its_fields_and_its_own_methods() {
    assert_optimum(&Named { plant: Plant { gains: vec![2.0, 3.0] }, target: f64::sqrt }, 0.0);
}
