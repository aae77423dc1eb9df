// Two stable biquads at 48 kHz: the least stop-band gain from 8 kHz with 0.5 dB of ripple to 6 kHz. Value: the elliptic degree equation.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var gain in 0..=1, b[2] in -2..=2, a1[2] in -2..=2, a2[2] in -1..=1;
        let z(f) = exp(-1i * TAU * f / 48e3);
        let h(f) = gain * prod((1 + b[k] * z(f) + z(f)^2) / (1 + a1[k] * z(f) + a2[k] * z(f)^2) for k in 0..2);
        minimize max(leak: abs(h(f)) for f in interval(8e3, 24e3))
        s.t. pass: -0.5 <= db(h(f)) <= 0 for f in interval(0, 6e3),
             stable: abs(a1[k]) <= 1 + a2[k] for k in 0..2
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.02325078976 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
