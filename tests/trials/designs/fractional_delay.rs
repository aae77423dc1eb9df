// A real filter against a complex target. Value: Clarabel and SCS agree.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var h[12];
        let response(w) = sum(h[k] * exp(-1i * k * w) for k in 0..12);
        minimize max(abs(response(w) - exp(-4.3i * w)) for w in linspace(0, 2.5, 200))
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.00890094008 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
