// Four-term Steinhart-Hart fit in kelvin, from usual values. Value: repeated linear programs from least squares.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let table: Vec<(f64, f64)> = (0..34).map(|k| {
        let t = 233.15 + 5.0 * f64::from(k);
        (t, (1e4 * (3380.0 * (1.0 / t - 1.0 / 298.15) - 0.9e5 * (1.0 / t - 1.0 / 298.15).powi(2)).exp()).round())
    }).collect();
    let problem = minimax! {
        var c[4] = [1e-3, 2e-4, 0, 1e-7];
        minimize max(abs(1 / sum(c[k] * ln(r)^k for k in 0..4) - t) for (t, r) in table)
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.02198847813 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
