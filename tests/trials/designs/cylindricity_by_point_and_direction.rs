// Minimum-zone cylinder by a free point and a unit direction. Value: repeated linear programs on centred points.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut seed = 1u64;
    let mut rnd = || {
        seed = seed * 48271 % 2147483647;
        seed as f64 / 2147483647.0
    };
    let points: Vec<[f64; 3]> = (0..120).map(|k| {
        let (t, z, r) = (0.2618 * f64::from(k % 24), 10.0 * f64::from(k / 24), 15.0 + 0.004 * rnd());
        [250.0 + 0.001 * z + r * t.cos(), 130.0 - 0.002 * z + r * t.sin(), z - 300.0]
    }).collect();
    let problem = minimax! {
        var c[3] = [250, 130, -280], u[3] = [0, 0, 1], r = 15;
        minimize max(abs(norm(p - c - dot(p - c, u) * u) - r) for p in points)
        s.t. norm(u) == 1
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.001881794886 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
