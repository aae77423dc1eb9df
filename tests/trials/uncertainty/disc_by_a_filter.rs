// A row that must hold over a disc, written as a square with a filter. Value: the worst case is x0 + 2 x1 + 0.5 norm(x) in closed form.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let s = minimax! {
        var x[2] in 0..;
        maximize x[0] * x[1]
        s.t. (1 + d[0]) * x[0] + (2 + d[1]) * x[1] <= 1 for d[2] in interval(-0.5, 0.5) if norm(d) <= 0.5
    }.solve()?;
    let x = s.x();
    let worst = x[0] + 2.0 * x[1] + 0.5 * x[0].hypot(x[1]);
    assert!((worst - 1.0).abs() < 1e-7, "the row reaches {worst}, and violation() is {}", s.violation());
    Ok(())
}
