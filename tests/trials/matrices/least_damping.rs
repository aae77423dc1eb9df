// The least damping that puts both poles left of -0.5. Their real part is -k / 2, so it is 1.
use minimax::math::*;
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let s = minimax! {
        var k in 0..=3 = 2;
        minimize k
        s.t. re(eig([[0, 1], [-4, -k]])) <= -0.5
    }.solve()?;
    assert!((s.objective() - 1.0).abs() < 1e-7, "{s}");
    Ok(())
}
