// The least worst reprojection error as a norm over the depth, in map coordinates. Value: SLSQP from the true point; the model is quasiconvex.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut seed = 1u64;
    let mut rnd = || {
        seed = seed * 48271 % 2147483647;
        seed as f64 / 2147483647.0
    };
    let views: Vec<([f64; 3], f64, f64)> = (0..8).map(|k| {
        let (x, y) = (2.0 * f64::from(k), rnd());
        ([x + 5e5, y + 5.4e6, 0.0], 37.5 * (7.0 - x) + rnd() - 0.5, 37.5 * (3.0 - y) + rnd() - 0.5)
    }).collect();
    let problem = minimax! {
        var p[3] = [0, 0, 1];
        minimize max(hypot(1500 * (p[0] - c[0]) - u * p[2], 1500 * (p[1] - c[1]) - v * p[2]) / p[2] for (c, u, v) in views)
        s.t. p[2] >= 0.1
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.516312394 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
