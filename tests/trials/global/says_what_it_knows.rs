// The best of several wells, twice with the same bits, and no claim of proof. Value: a fine scan.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! { var x in -20..=20 = 15; minimize sin(3 * x) + (x + 7)^2 / 50 };
    let scan = (0..=4_000_000).map(|k| f64::from(k) * 1e-5 - 20.0);
    let least = scan.map(|x| (3.0 * x).sin() + (x + 7.0).powi(2) / 50.0).fold(f64::MAX, f64::min);
    let (s, again) = (Solver::new().global(true).solve(&problem)?, Solver::new().global(true).solve(&problem)?);
    assert!((s.objective() - least).abs() < 1e-8 && s.x() == again.x(), "{s}");
    assert!(!s.is_global() && s.objective_bound().is_none(), "{s}");
    Ok(())
}
