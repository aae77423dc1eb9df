// Rows whose kind is an enum chosen at run time. Value: by hand.
use minimax::prelude::*;

enum Rule { AtMost(usize, f64), AtLeast(usize, f64) }

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let rules = [Rule::AtMost(0, 1.0), Rule::AtLeast(1, 4.0)];
    let s = minimax! {
        var x[2];
        minimize max(abs(x - 2))
        s.t. x[i] <= most for r in rules if let Rule::AtMost(i, most) = r, x[i] >= least for r in rules if let Rule::AtLeast(i, least) = r
    }.solve()?;
    assert!((s.objective() - 2.0).abs() < 1e-8, "{s}");
    Ok(())
}
