// A concave model whose one choice is n = 3; in closed form y = 0.1 then gives 2 sqrt(0.1), so it is not infeasible.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var n: integer in 0..=3, y in 0.. = 1;
        maximize sqrt(y) + sqrt(9.2 - y - 3 * n)
        s.t. n >= 2.1
    };
    let s = problem.solve()?;
    assert!((s.objective() / (2.0 * 0.1_f64.sqrt()) - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
