// Two bars share a load and one unit of material. The worst stress is |f| + |3 - f| at best.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var force = -1, area[2] in 0.1.. = 0.3;
        minimize max(abs(force) / area[0], abs(3 - force) / area[1])
        s.t. area[0] + area[1] <= 1
    };
    let s = problem.solve()?;
    assert!((s.objective() / 3.0 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
