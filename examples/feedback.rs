//! H∞ state feedback for a quarter car with an active suspension, by the bounded-real lemma (Boyd, El Ghaoui, Feron and
//! Balakrishnan 1994). The plant is `x' = A x + B₁ w + B₂ u`, `z = C x + D u`, and the control is `u = K x`.

use minimax::math::*;
use minimax::prelude::*;

/// The masses of body and wheel in kg, the suspension's spring and damper, and the tyre's spring.
const BODY: f64 = 320.0;
const WHEEL: f64 = 40.0;
const SPRING: f64 = 18e3;
const DAMPER: f64 = 1e3;
const TYRE: f64 = 200e3;

minimax! {
    /// Every pole is to be left of `-decay`.
    struct Suspension { decay: f64 }

    // The states are the suspension's travel, the tyre's, and the speeds of body and wheel. The road's speed disturbs them.
    let a = [
        [0, 0, 1, -1],
        [0, 0, 0, 1],
        [-SPRING / BODY, 0, -DAMPER / BODY, DAMPER / BODY],
        [SPRING / WHEEL, -TYRE / WHEEL, DAMPER / WHEEL, -DAMPER / WHEEL],
    ];
    let (b1, b2) = ([[0], [-1], [0], [0]], [[0], [0], [1 / BODY], [-1 / WHEEL]]);
    // What counts is the body's acceleration, and the force in units of 200 N.
    let (c, d) = ([a[2], [0, 0, 0, 0]], [[1 / BODY], [1 / 200]]);

    var q[4][4]: symmetric, y[1][4], gamma;
    let (state, output) = (a * q + b2 * y, c * q + d * y);
    pub let gain: Vec<Vec<f64>> = y * inv(q);
    pub let poles: Vec<Complex<f64>> = eig(a + b2 * gain);

    minimize gamma
    s.t. bounded_real: max_eig([
             [state + transpose(state), b1, transpose(output)],
             [transpose(b1), -gamma, 0],
             [output, 0, -gamma * eye(2)],
         ]) <= 0,
         settling: max_eig(state + transpose(state) + 2 * decay * q) <= 0,
         lyapunov: min_eig(q) >= 0
}

fn main() -> Result<(), minimax::Error> {
    let solution = Suspension { decay: 2.0 }.solve()?;
    println!("The gain from the road to the passenger is at most {:.4} /s", solution.objective());
    println!("K = {:.0?}", solution.vars().gain[0]);
    solution.vars().poles.iter().for_each(|pole: &Complex<f64>| println!("pole at {pole:.2}"));
    Ok(())
}

/// The expected value is Clarabel's, in scaled states.
#[test]
fn agrees_with_an_independent_solver() {
    let solution = Suspension { decay: 2.0 }.solve().unwrap();
    assert!(solution.is_global() && (solution.objective() / 11.6471805 - 1.0).abs() < 1e-6);
    assert!(solution.vars().poles.iter().all(|pole| pole.re < -1.999));
}
