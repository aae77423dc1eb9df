// Five peaking filters follow a curve, all from 1 kHz and no gain. Value: the best of 1,400 random starts, evaluated again in NumPy.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var fc[5] in 20..=1e4 = 1000, q[5] in 0.2..=6 = 1, gain[5] in -12..=12;
        let bell(x, q, a) = 10 * log10(((1 - x^2)^2 + (a * x / q)^2) / ((1 - x^2)^2 + (x / (a * q))^2));
        let target(f) = 3 * sin(1.5 * ln(f)) + 1.5 * cos(2.9 * ln(f));
        minimize max(abs(sum(bell(f / fc[i], q[i], 10^(gain[i] / 40)) for i in 0..5) - target(f)) for f in geomspace(20, 1e4, 120))
    };
    let s = Solver::new().global(true).solve(&problem)?;
    assert!((s.objective() / 0.04490385704 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
