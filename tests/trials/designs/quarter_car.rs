// Comfort against travel for a quarter car, swept by warm starts. Value: SLSQP on a fine grid.
use minimax::prelude::*;

minimax! {
    struct Car { travel: f64 }
    var k in 5e3..=60e3, c in 200..=8e3;
    let y(s) = solve([[300 * s^2 + c * s + k, -(c * s + k)], [-(c * s + k), 40 * s^2 + c * s + k + 180e3]], [0, 180e3]);
    minimize max(comfort: abs(y(1i * TAU * f)[0]) * TAU * f for f in interval(0.1, 30))
    s.t. travel: abs(y(1i * TAU * f)[0] - y(1i * TAU * f)[1]) <= travel for f in interval(0.1, 30)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let last = Car { travel: 1.6 }.solve()?;
    let s = Solver::new().warm_start(&last).solve(&Car { travel: 1.3 })?;
    assert!((s.objective() / 10.14638 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}
