// The real covariance that serves the weakest of three users best, symmetric by halves. Value: Clarabel.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut seed = 1u64;
    let mut rnd = || {
        seed = seed * 48271 % 2147483647;
        seed as f64 / 2147483647.0
    };
    let h: Vec<Vec<f64>> = (0..3).map(|_| (0..4).map(|_| rnd() - 0.5).collect()).collect();
    let problem = minimax! {
        var s[4][4];
        let x = (s + transpose(s)) / 2;
        maximize min(dot(h[k], x * h[k]) for k in 0..3)
        s.t. min_eig(x) >= 0, sum(x[i][i] for i in 0..4) <= 1
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.1917604407 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
