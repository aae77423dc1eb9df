// Two all-pass sections flatten the group delay of a fifth-order 1 MHz Butterworth filter to 0.9 MHz. Value: SLSQP from 30 starts on 301 points.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var f0[2] in 0.1e6..=2e6, q[2] in 0.3..=5, level in 0..=10e-6;
        let pair(f, f0, q) = (1 + (f / f0)^2) / (TAU * f0 * q * ((1 - (f / f0)^2)^2 + (f / f0 / q)^2));
        let filter(f) = 1 / (TAU * 1e6 * (1 + (f / 1e6)^2)) + pair(f, 1e6, 0.618034) + pair(f, 1e6, 1.618034);
        minimize max(abs(filter(f) + 2 * sum(pair(f, f0[k], q[k]) for k in 0..2) - level) for f in interval(0, 0.9e6))
    };
    let s = problem.solve()?;
    assert!((s.objective() / 6.9747e-9 - 1.0).abs() < 0.001, "{s}");
    Ok(())
}
