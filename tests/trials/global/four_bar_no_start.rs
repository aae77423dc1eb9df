// A four-bar linkage on a 100 mm frame generates log10(x) from 1 to 2, with 60 degrees in and out. Value: SLSQP from 60 starts.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var a in 0.02..=0.3, b in 0.02..=0.3, c in 0.02..=0.3, phi0 in 0..=PI, psi0 in 0..=PI;
        let diagonal(phi) = sqrt(a^2 + 0.01 - 0.2 * a * cos(phi));
        let psi(phi) = PI - atan2(a * sin(phi), 0.1 - a * cos(phi)) - acos((diagonal(phi)^2 + c^2 - b^2) / (2 * c * diagonal(phi)));
        minimize max(abs(psi(phi0 + (x - 1) * PI / 3) - psi0 - log2(x) * PI / 3) for x in interval(1, 2))
    };
    let s = Solver::new().global(true).solve(&problem)?;
    assert!((s.objective() / 0.0003791474 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}
