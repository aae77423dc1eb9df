// An integral over an interval. Value: by hand, the constant 2.
use minimax::math::*;
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let s = minimax! {
        var c[3];
        let load(t) = sum(c[k] * t^k for k in 0..3);
        minimize max(abs(load(t)) for t in interval(0, 1)) s.t. integral(t * load(t) for t in interval(0, 1)) == 1
    }.solve()?;
    assert!((s.objective() - 2.0).abs() < 1e-7, "{s}");
    Ok(())
}
