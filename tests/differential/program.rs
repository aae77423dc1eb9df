// The start of the generated program.

use minimax::math::*;
use minimax::prelude::*;

const DATA: [f64; 3] = [0.5, -1.25, 2.0];
const TABLE: [[f64; 2]; 2] = [[1.0, -0.5], [0.25, 2.0]];
const LOAD: minimax::Complex<f64> = minimax::Complex::new(0.5, -2.0);

fn polar<D: Real>(size: D, angle: D) -> minimax::Complex<D> {
    minimax::Complex::new(size * angle.cos(), size * angle.sin())
}

fn spread<D: Real>(a: D, b: D) -> Vec<D> {
    vec![a * b, a.sin() + b]
}

fn blend<D: Real>(a: D, b: D) -> D {
    (a * b).sin() + a
}

fn chain<D: Real>(v: &[D]) -> D {
    v.iter().fold(D::from(0.0), |sum, &u| sum.cos() * u)
}

/// Each row is a value, a gradient and a Hessian.
fn check(text: &str, problem: &dyn Problem<Vars = impl minimax::Vars>, x: &[f64], rows: &[[f64; 43]]) {
    let mut evaluator = problem.evaluator().unwrap_or_else(|error| panic!("{error} in {text}"));
    let values = evaluator.values(x).unwrap().to_vec();
    assert_eq!(values.len(), rows.len(), "{text}");
    let mut derivatives = evaluator.at(x).unwrap();
    for (row, expected) in rows.iter().enumerate() {
        let gradient = derivatives.gradient(row).unwrap().to_vec();
        let found = [vec![values[row]], gradient, derivatives.hessian(row).unwrap().concat()].concat();
        let agree = |(a, b): (&f64, &f64)| (a - b).abs() <= 1e-9 * (1.0 + b.abs());
        assert!(found.iter().zip(expected).all(agree), "row {row} of {text}\n{found:?}\n{expected:?}");
    }
}

