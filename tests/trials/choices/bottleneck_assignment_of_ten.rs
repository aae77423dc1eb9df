// 10 workers to 10 tasks, the slowest as fast as can be. Value: thresholds and matchings.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut seed = 1u64;
    let mut rnd = || {
        seed = seed * 48271 % 2147483647;
        seed as f64 / 2147483647.0
    };
    let n = 10;
    let cost: Vec<Vec<f64>> = (0..n).map(|_| (0..n).map(|_| (1.0 + 1000.0 * rnd()).floor()).collect()).collect();
    let problem = minimax! {
        var x[n][n]: integer in 0..=1;
        minimize max(dot(cost[i], x[i]) for i in 0..n)
        s.t. sum(x[i]) == 1 for i in 0..n, sum(x[i][j] for i in 0..n) == 1 for j in 0..n
    };
    let s = problem.solve()?;
    assert!((s.objective() / 272.0 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
