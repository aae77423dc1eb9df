// The equilibrium of most entropy where one move is doubled: 1/6, 1/6, 1/3, 1/3.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let a = [[0.0, 0.0, 1.0, -1.0], [0.0, 0.0, 1.0, -1.0], [-1.0, -1.0, 0.0, 1.0], [1.0, 1.0, -1.0, 0.0]];
    let problem = minimax! {
        var p[4] in 0..=1;
        maximize -sum(p[i] * ln(p[i]) for i in 0..4)
        s.t. sum(p) == 1, a * p <= 0
    };
    let s = problem.solve()?;
    assert!((s.objective() / 1.329661349 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
