// Least peak power for a target SINR, with rows near 1e-13. Value: a linear solve.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut seed = 1u64;
    let mut rnd = || {
        seed = seed * 48271 % 2147483647;
        seed as f64 / 2147483647.0
    };
    let n = 20;
    let tx: Vec<[f64; 2]> = (0..n).map(|_| [1000.0 * rnd(), 1000.0 * rnd()]).collect();
    let rx: Vec<[f64; 2]> = tx.iter().map(|t| [t[0] + 20.0 + 60.0 * rnd(), t[1] + 60.0 * rnd()]).collect();
    let g: Vec<Vec<f64>> = rx.iter().map(|r| tx.iter().map(|t| 1e-3 * (r[0] - t[0]).hypot(r[1] - t[1]).powf(-3.7)).collect()).collect();
    let problem = minimax! {
        var p[n] in 0..;
        minimize max(p)
        s.t. g[i][i] * p[i] >= 0.1 * (1e-13 + sum(g[i][j] * p[j] for j in 0..n if j != i)) for i in 0..n
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.0002164828868 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
