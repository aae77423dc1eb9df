// Minimum-zone plane by the distance formula. Value: repeated linear programs on centred points.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut seed = 1u64;
    let mut rnd = || {
        seed = seed * 48271 % 2147483647;
        seed as f64 / 2147483647.0
    };
    let points: Vec<[f64; 3]> = (0..100).map(|k| {
        let (x, y) = (600.0 + 20.0 * f64::from(k % 10), 350.0 + 15.0 * f64::from(k / 10));
        [x, y, -412.0 + 0.02 * x - 0.01 * y + 0.004 * rnd()]
    }).collect();
    let problem = minimax! {
        var n[3] = [0, 0, 1], d;
        minimize max(abs(dot(n, p) + d) / norm(n) for p in points)
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.001945364963 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
