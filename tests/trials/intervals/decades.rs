// Both logarithmic grids: the level is halfway between 0.01 and 1000.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var level;
        minimize max(abs(level - w) for w in logspace(-2, 1, 7), abs(level - w) for w in geomspace(5, 1000, 9))
    };
    let s = problem.solve()?;
    assert!((s.objective() / 499.995 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
