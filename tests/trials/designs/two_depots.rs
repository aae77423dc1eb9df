// The two depots merge, so the optimum lies on the kink of a norm. Value: Clarabel and SCS agree.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var west[2] = [1, 4], east[2] = [9, 3];
        minimize norm(west) + norm(west - [0, 8]) + norm(east - [10, 0]) + norm(east - [10, 6])
            + 3 * norm(west - east)
    };
    let s = problem.solve()?;
    assert!((s.objective() / 24.46815226 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
