// A-optimal weights for a quadratic on three points: the trace is 8.
use minimax::math::*;
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var w[3] in 0.. = 1 / 3;
        let m = [[sum(w[k] * (k - 1)^(i + j) for k in 0..3) for j in 0..3] for i in 0..3];
        minimize trace(inv(m))
        s.t. sum(w) == 1
    };
    let s = problem.solve()?;
    assert!((s.objective() / 8.0 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
