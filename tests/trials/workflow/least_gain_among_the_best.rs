// A second objective chooses among the best of the first, or among those within a share of it. Value: by hand.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let tied = minimax! {
        var a in 0..=4, b in 0..=4;
        minimize max(1, abs(a + b - 4))
        then minimize a^2 + 2 * b^2
    }.solve()?;
    assert!((tied.objective() - 1.0).abs() < 1e-5 && (tied.objectives()[1] - 6.0).abs() < 1e-4, "{tied}");
    for share in [0.1, 0.5] {
        let traded = minimax! { var a in 0..=4; minimize 1 + (a - 3)^2 within share then minimize a }.solve()?;
        assert!((traded.vars().a - (3.0 - f64::sqrt(share))).abs() < 1e-6, "{traded}");
    }
    Ok(())
}
