// Smallest ball round 1,000 points of 100 coordinates. Value: Clarabel.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut seed = 1u64;
    let mut rnd = || {
        seed = seed * 48271 % 2147483647;
        seed as f64 / 2147483647.0
    };
    let points: Vec<Vec<f64>> = (0..1000).map(|_| (0..100).map(|_| rnd()).collect()).collect();
    let problem = minimax! {
        var c[100];
        minimize max(norm(c - p) for p in points)
    };
    let s = problem.solve()?;
    assert!((s.objective() / 3.135767258 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
