// A row switched by a flag, and an infinite limit that means no limit. Value: by hand.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (strict, most) = (true, f64::INFINITY);
    let s = minimax! { var a; minimize (a - 2)^2 s.t. cap: a <= 1 if strict, other: a <= most }.solve()?;
    assert!((s.objective() - 1.0).abs() < 1e-8);
    Ok(())
}
