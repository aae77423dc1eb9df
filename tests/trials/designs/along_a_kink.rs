// The way down runs along the kink of `hypot`, to (2, 2, 2).
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var a, b, c;
        minimize 10 * hypot(a - b, b - c) + (a - 2)^2 + 1
    };
    let s = problem.solve()?;
    assert!((s.objective() / 1.0 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
