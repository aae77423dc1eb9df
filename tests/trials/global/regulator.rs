// A regulator holds a load step, by a plain simulator: the R and C of its compensator with the least late error. Value: SLSQP from 11 starts.
use minimax::prelude::*;

fn step(r: f64, c: f64, load: f64) -> Vec<f64> {
    let (mut v, mut i, mut q) = (0.0, 0.0, 0.0);
    (0..2000).map(|_| {
        q += -v / 10e3 * 1e-7;
        i += (5.0 * (-v * r / 10e3 + q / c) - i) * 1e-7 / 5e-6;
        v += (i - 1.0 - v / load) * 1e-7 / 47e-6;
        v
    }).skip(300).step_by(10).collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var r in 1e3..=82e3, c in 100e-12..=82e-9;
        minimize max(abs(opaque(step(r, c, load))) for load in [1.0, 10.0])
    };
    let s = Solver::new().global(true).solve(&problem)?;
    assert!((s.objective() / 0.00472869 - 1.0).abs() < 0.0001, "{s}");
    Ok(())
}
