// Five switching angles of a three-level inverter: the least worst harmonic from the 5th to the 25th. Value: SLSQP from 200 starts.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var a[5] in 0..=PI / 2 = [0.25 * (k + 1) for k in 0..5];
        let harmonic(n) = 4 / (n * PI) * sum((-1)^k * cos(n * a[k]) for k in 0..5);
        minimize max(abs(harmonic(n)) for n in [5, 7, 11, 13, 17, 19, 23, 25])
        s.t. harmonic(1) == 0.9, a[k + 1] - a[k] >= 0.02 for k in 0..4
    };
    let s = Solver::new().global(true).solve(&problem)?;
    assert!((s.objective() / 0.07327979 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}
