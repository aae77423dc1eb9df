// The mean of the hottest voxels, as in CVaR and dose-volume limits. Value: by hand, w = (1/3, 2/3).
use minimax::math::*;
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let dose = [[4.0, 1.0], [1.0, 3.0], [2.0, 2.0], [0.5, 0.5]];
    let s = minimax! { var w[2] in 0..; minimize sum_largest(dose * w, 2) / 2 s.t. sum(w) == 1 }.solve()?;
    assert!((s.objective() - 13.0 / 6.0).abs() < 1e-7, "{s}");
    Ok(())
}
