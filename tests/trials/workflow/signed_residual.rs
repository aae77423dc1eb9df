// The sign of a residual. Value: the best constant for 0 and 1 is 0.5.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let y = [0.0, 1.0];
    let s = minimax! { var c; minimize max(miss: abs(c - y[i]) for i in 0..2) }.solve()?;
    assert!((s.term("miss", &[1.0]).ok_or("no term")?.signed() + 0.5).abs() < 1e-8);
    Ok(())
}
