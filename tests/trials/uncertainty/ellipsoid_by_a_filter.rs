// A portfolio robust over an ellipsoid, written as a box with a filter. Value: CVXPY on the cone form.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let n = 8;
    let mean: Vec<f64> = (0..n).map(|k| 1.05 + 0.02 * k as f64).collect();
    let spread: Vec<f64> = (0..n).map(|k| 0.05 + 0.04 * k as f64).collect();
    let s = minimax! {
        var x[n] in 0..;
        maximize min(sum((mean[k] + spread[k] * d[k]) * x[k] for k in 0..n) for d[n] in interval(-1, 1) if norm(d) <= 1)
        s.t. sum(x) == 1
    }.solve()?;
    assert!((s.objective() - 1.04731008).abs() < 1e-6, "{}", s.objective());
    Ok(())
}
