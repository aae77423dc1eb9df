// A degenerate symmetric game of wins and losses has the value 0.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut seed = 1u64;
    let mut rnd = || {
        seed = seed * 48271 % 2147483647;
        seed as f64 / 2147483647.0
    };
    let n = 40;
    let wins: Vec<Vec<f64>> = (0..n).map(|_| (0..n).map(|_| rnd().round()).collect()).collect();
    let a: Vec<Vec<f64>> = (0..n).map(|i| (0..n).map(|j| wins[i][j] - wins[j][i]).collect()).collect();
    let problem = minimax! {
        var p[n] in 0..;
        maximize min(transpose(a) * p)
        s.t. sum(p) == 1
    };
    let s = problem.solve()?;
    assert!(s.objective().abs() < 1e-9, "{s}");
    Ok(())
}
