// Minimum-zone circle of a quarter arc, with no start. Value: repeated linear programs about the true centre.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut seed = 1u64;
    let mut rnd = || {
        seed = seed * 48271 % 2147483647;
        seed as f64 / 2147483647.0
    };
    let points: Vec<(f64, f64)> = (0..30).map(|k| {
        let t = 1.5 * f64::from(k) / 30.0;
        let radius = 40.0 + 0.005 * ((3.0 * t).sin() + rnd());
        (-250.0 + radius * t.cos(), 120.0 + radius * t.sin())
    }).collect();
    let problem = minimax! {
        var cx, cy, r;
        minimize max(abs(hypot(x - cx, y - cy) - r) for (x, y) in points)
    };
    let s = Solver::new().global(true).solve(&problem)?;
    assert!((s.objective() / 0.002461945268 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
