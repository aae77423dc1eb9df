// The Hermitian covariance that serves the weakest of three users best. Value: Clarabel.
use minimax::math::*;
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut seed = 1u64;
    let mut rnd = || {
        seed = seed * 48271 % 2147483647;
        seed as f64 / 2147483647.0
    };
    let h: Vec<Vec<minimax::Complex<f64>>> = (0..3).map(|_| (0..4).map(|_| minimax::Complex::new(rnd() - 0.5, rnd() - 0.5)).collect()).collect();
    let problem = minimax! {
        var x[4][4]: hermitian;
        maximize min(re(dot(h[k], x * conj(h[k]))) for k in 0..3)
        s.t. min_eig(x) >= 0, re(trace(x)) <= 1
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.3048315064 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
