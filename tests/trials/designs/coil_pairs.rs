// Two pairs of 0.3 m coils give 1 mT over 0.3 m of their axis: the least error in tesla. Value: SLSQP on a fine grid.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var z[2] in 0..=0.6, amps[2] in 0..=1000;
        let coil(x) = 4e-7 * PI * 0.09 / (2 * (0.09 + x^2)^1.5);
        minimize max(abs(sum(amps[k] * (coil(x - z[k]) + coil(x + z[k])) for k in 0..2) - 1e-3) for x in interval(0, 0.15))
    };
    let s = problem.solve()?;
    assert!((s.objective() / 1.13193e-8 - 1.0).abs() < 0.0001, "{s}");
    Ok(())
}
