// A hump that is wide on a logarithmic axis, in an interval of six decades.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var level;
        let hump(w, centre, width) = exp(-(ln(w / centre) / width)^2);
        minimize max(abs(level - 3 * hump(w, 0.02, 0.1) - hump(w, 300, 0.5)) for w in interval(1e-3, 2e3))
    };
    let s = problem.solve()?;
    assert!((s.objective() / 1.5 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
