// Whole machines at 3 each and a budget split in two, a concave model; in closed form the best is n = 3, y = 0.1.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var n: integer in 0..=3, y in 0.. = 1;
        maximize sqrt(y) + sqrt(9.2 - y - 3 * n) + 3.3 * n
        s.t. y + 3 * n <= 9.2
    };
    let best = 2.0 * 0.1_f64.sqrt() + 9.9;
    let s = problem.solve()?;
    assert!(s.lower_bound().is_none_or(|bound| bound >= best - 1e-9), "{best} beats the bound: {s}");
    assert!((s.objective() / best - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
