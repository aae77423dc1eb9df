// A curved valley with very steep walls. The steepest may run out of iterations; `Ok` is only for the optimum, 0.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for power in 6..=14 {
        let steep = 10f64.powi(power);
        let problem = minimax! { var a = -1.2, b = 1; minimize steep * (b - a^2)^2 + (1 - a)^2 };
        match problem.solve() {
            Ok(s) => assert!(s.objective() < 1e-6, "{steep}: {s}"),
            Err(error) => assert!(power > 6 && error.kind() == ErrorKind::IterationLimit, "{steep}: {error}"),
        }
    }
    Ok(())
}
