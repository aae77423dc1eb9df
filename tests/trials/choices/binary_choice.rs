// Three items in two shares, declared as binary: the larger share is 5.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let value = [2.0, 3.0, 4.0];
    let problem = minimax! {
        var x[3]: binary;
        minimize max(dot(value, x), 9 - dot(value, x))
    };
    let s = problem.solve()?;
    assert!((s.objective() / 5.0 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
