// Four gears of 20 to 80 teeth for a 1.75 mm thread on an 8 tpi screw. Value: every choice tried.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var z[4]: integer in 20..=80;
        minimize abs(3.175 * z[0] * z[1] / (z[2] * z[3]) / 1.75 - 1)
    };
    let s = problem.solve()?;
    assert!((s.objective() / 3.369272237e-06 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
