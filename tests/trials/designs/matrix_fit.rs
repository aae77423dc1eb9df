// A Chebyshev fit written with a matrix, a norm and a slice. Value: Clarabel and SCS agree.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let a = nalgebra::DMatrix::from_fn(12, 4, |i, j| (1.3 * (i * (j + 1)) as f64 + j as f64).cos());
    let b: Vec<f64> = (0..12).map(|i| (0.7 * i as f64).sin() + 0.1 * i as f64).collect();
    let problem = minimax! {
        var x[4];
        minimize max(abs(a * x - b))
        s.t. norm(x) <= 0.3, x[0..2] >= 0
    };
    let s = problem.solve()?;
    assert!((s.objective() / 1.776195236 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
