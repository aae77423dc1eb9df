// An interval whose end is an unknown. Value: bisection on HiGHS fits of 3,000 points.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let s = minimax! {
        var c[2], reach in 0.1..=2 = 0.5;
        maximize reach
        s.t. abs(c[0] * t + c[1] * t^3 - sin(t)) <= 1e-4 for t in interval(0, reach)
    }.solve()?;
    assert!((s.objective() - 0.7220197).abs() < 1e-5);
    Ok(())
}
