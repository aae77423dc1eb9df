// A 1 t damper on a 2 Hz footbridge whose modal mass is 18 to 22 t: the least peak movement for 1 kN. Value: SLSQP on a fine grid.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var k in 0.., c in 0..;
        let (m, big_k, big_c) = (1e3, 3.16e6, 2.5e3);
        let z(w, mass) = [[big_k + k - mass * w^2 + 1i * w * (big_c + c), -k - 1i * w * c], [-k - 1i * w * c, k - m * w^2 + 1i * w * c]];
        minimize max(abs(solve(z(TAU * f, mass), [1e3, 0])[0]) for f in interval(1, 3) for mass in interval(18e3, 22e3))
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.00248738 - 1.0).abs() < 0.0001, "{s}");
    Ok(())
}
