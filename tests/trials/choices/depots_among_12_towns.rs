// 3 of 12 towns get a depot, so that the longest trip is least. Value: every choice tried.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut seed = 1u64;
    let mut rnd = || {
        seed = seed * 48271 % 2147483647;
        seed as f64 / 2147483647.0
    };
    let n = 12;
    let towns: Vec<[f64; 2]> = (0..n).map(|_| [100.0 * rnd(), 100.0 * rnd()]).collect();
    let problem = minimax! {
        var open[n]: integer in 0..=1, serves[n][n]: integer in 0..=1;
        minimize max(sum(norm(towns[i] - towns[j]) * serves[i][j] for j in 0..n) for i in 0..n)
        s.t. sum(open) == 3, sum(serves[i]) == 1 for i in 0..n, serves[i][j] <= open[j] for i in 0..n for j in 0..n
    };
    let s = problem.solve()?;
    assert!((s.objective() / 45.2272005 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
