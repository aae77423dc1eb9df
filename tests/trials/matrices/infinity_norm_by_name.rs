// The least infinity norm with a given sum: all equal.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var u[4];
        minimize norm(u, INFINITY)
        s.t. sum(u) == 8
    };
    let s = problem.solve()?;
    assert!((s.objective() / 2.0 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
