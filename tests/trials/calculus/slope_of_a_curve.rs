// The derivative of a curve in its own variable. Value: Markov's inequality, 5 squared.
use minimax::math::*;
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let s = minimax! {
        var c[6];
        let p(t) = sum(c[k] * t^k for k in 0..6);
        let slope(t) = diff(p(t), t);
        maximize slope(1) s.t. abs(p(t)) <= 1 for t in interval(-1, 1)
    }.solve()?;
    assert!((s.objective() - 25.0).abs() < 1e-5, "{s}");
    Ok(())
}
