// Static output feedback for a two-mass drive with the fastest decay, by a Lyapunov inequality. Value: Nelder-Mead over bisection with Clarabel.
use minimax::prelude::*;

use nalgebra::{Matrix2x4, Matrix4, Vector4};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let a = Matrix4::new(0., 0., 1., 0., 0., 0., 0., 1., -1., 1., 0., 0., 1., -1., 0., 0.);
    let (b, c) = (Vector4::new(0., 0., 1., 0.), Matrix2x4::new(1., 0., 0., 0., 0., 0., 1., 0.));
    let problem = minimax! {
        var k[1][2] in 0..=10 = 1, half[4][4] in -100..=100 = [if i == j { 1 } else { 0 } for i in 0..4 for j in 0..4], decay in -5..=5;
        let p = half + transpose(half);
        let closed = a - b * k * c;
        maximize decay
        s.t. max_eig(transpose(closed) * p + p * closed + 2 * decay * p) <= 0, min_eig(p) >= 1, max_eig(p) <= 100
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.4556036 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}
