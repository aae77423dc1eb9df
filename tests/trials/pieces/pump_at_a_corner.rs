// A pump's speed for two duties, with its efficiency read from a table. Value: closed form, at a corner of the table.
use minimax::math::*;
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var speed in 0.7..=1.5 = 1;
        let efficiency(q) = interp([0, 0.01, 0.02, 0.03, 0.04], [0, 0.55, 0.78, 0.74, 0.5], q);
        maximize 0.7 * efficiency(0.018 / speed) + 0.3 * efficiency(0.026 / speed)
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.7693333333 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}
