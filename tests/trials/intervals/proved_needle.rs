// A peak a ten-millionth of the interval wide lifts no sample. The proof finds it.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var level;
        minimize max(abs(level - exp(-((t - 0.371234) / 1e-7)^2)) for t in interval(0, 1))
    };
    let s = Solver::new().prove(true).solve(&problem)?;
    assert!((s.objective() / 0.5 - 1.0).abs() < 1e-6, "{s}");
    let bound = s.proved_bound().ok_or("no proof")?;
    assert!(bound >= 0.5 && bound <= s.objective() * 1.0002, "{bound}");
    assert!(problem.solve()?.proved_bound().is_none());
    Ok(())
}
