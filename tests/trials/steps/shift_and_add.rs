// Whole sixteenths beside a real offset, over an interval. Value: every choice near the real optimum tried.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var p: integer, q: integer, offset;
        minimize max(abs(offset + (p * t + q * t^2) / 16 - exp(t)) for t in interval(0, 1))
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.01539091423 - 1.0).abs() < 1e-6, "{s}");
    assert_eq!((s.vars().p, s.vars().q), (13, 14));
    Ok(())
}
