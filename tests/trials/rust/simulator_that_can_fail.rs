// A simulator returns `Result`, and `Err` means outside its domain. Value: by hand.
use minimax::prelude::*;

fn settle(feed: f64) -> Result<f64, String> {
    if feed > 3.0 { Err("no steady state".into()) } else { Ok(feed * feed) }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let s = minimax! { var feed = 0.1; minimize max(abs(opaque(settle(feed)) - want) for want in [3, 5]) }.solve()?;
    assert!((s.objective() - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
