// A row that is linear in 50 tolerances holds over their ball. Value: closed form, with all the shares equal.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let s = minimax! {
        var x[50] in 0..;
        maximize sum(x)
        s.t. sum((1 + 0.3 * d[k]) * x[k] for k in 0..50) <= 1 for d[50] in interval(-1, 1) if norm(d) <= 1
    }.solve()?;
    assert!((s.objective() * (1.0 + 0.3 / 50f64.sqrt()) - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
