// A curved valley with very steep walls. Giving up is allowed; `Ok` is only for the optimum, 0.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for power in 6..=14 {
        let steep = 10f64.powi(power);
        let problem = minimax! { var a = -1.2, b = 1; minimize steep * (b - a^2)^2 + (1 - a)^2 };
        if let Ok(s) = problem.solve() {
            assert!((s.objective() - 0.0).abs() < 1e-6, "{steep}: {s}");
        }
    }
    Ok(())
}
