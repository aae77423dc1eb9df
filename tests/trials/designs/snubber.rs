// An RC snubber on a 400 V switch with 200 nH and 300 pF, by a plain simulator: the least peak for 20 W. Value: a line search at the largest capacitor.
use minimax::prelude::*;

fn ring(r: f64, c: f64) -> Vec<f64> {
    let (mut i, mut v, mut u, dt) = (10.0, 0.0, 0.0, 2e-11);
    (0..6000).map(|_| {
        i += dt * (400.0 - v) / 200e-9;
        let leak = (v - u) / r;
        (v, u) = (v + dt * (i - leak) / 300e-12, u + dt * leak / c);
        v
    }).step_by(10).collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var r in 1..=1e3 = 10, c in 100e-12..=100e-9 = 1e-9;
        minimize max(opaque(ring(r, c)))
        s.t. loss: c * 400^2 * 100e3 <= 20
    };
    let s = problem.solve()?;
    assert!((s.objective() / 559.911987 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}
