// A row that must hold for every mix of shares that add up to 1. Value: HiGHS on the six vertices.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let s = minimax! {
        var x[3] in 0..;
        minimize sum(x)
        s.t. cover: p[0] * x[0] + 2 * p[1] * x[1] + 3 * p[2] * x[2] >= 1 for p[3] in interval(0.1, 0.7) if sum(p) == 1
    }.solve()?;
    assert!((s.objective() - 1.8333333).abs() < 1e-6, "{}", s.objective());
    Ok(())
}
