// A battery shaves 90 days of peaks, in watts and joules. Value: HiGHS.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut seed = 1u64;
    let mut rnd = || {
        seed = seed * 48271 % 2147483647;
        seed as f64 / 2147483647.0
    };
    let n = 8640;
    let load: Vec<f64> = (0..n).map(|k| 4e5 + 2e5 * (std::f64::consts::TAU * f64::from(k) / 96.0).sin() + 1e5 * rnd()).collect();
    let problem = minimax! {
        var p[n] in -2e5..=2e5, e[n + 1] in 0..=2e9;
        minimize max(load + p)
        s.t. e[0] == 1e9, e[t + 1] == e[t] + 900 * p[t] for t in 0..n
    };
    let s = problem.solve()?;
    assert!((s.objective() / 572285.8037 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
