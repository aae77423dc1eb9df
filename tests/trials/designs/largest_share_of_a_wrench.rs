// The largest share of a wrench within 40 N a thruster. Value: HiGHS.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut seed = 1u64;
    let mut rnd = || {
        seed = seed * 48271 % 2147483647;
        seed as f64 / 2147483647.0
    };
    let b: Vec<Vec<f64>> = (0..6).map(|_| (0..8).map(|_| 2.0 * rnd() - 1.0).collect()).collect();
    let wrench = [200.0, 180.0, 220.0, 40.0, 0.0, 70.0];
    let problem = minimax! {
        var u[8] in -40..=40, share in 0..=1;
        maximize share
        s.t. b * u == share * wrench
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.1697826628 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
