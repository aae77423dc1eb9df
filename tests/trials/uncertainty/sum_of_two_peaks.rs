// A worst case over an interval as a quantity in a formula. Value: CVXPY on 4,002 points.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let s = minimax! {
        var a, b;
        let miss(t) = abs(a + b * t - exp(t));
        minimize max(miss(t) for t in interval(0, 0.5)) + 2 * max(miss(t) for t in interval(0.5, 1))
    }.solve()?;
    assert!((s.objective() - 0.3173673).abs() < 1e-6);
    Ok(())
}
