// Three points in a unit interval as far apart as can be: a half.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var x[3] in 0..=1 = [0.1, 0.4, 0.8];
        maximize min(abs(x[i] - x[j]) for i in 0..3 for j in 0..i)
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.5 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
