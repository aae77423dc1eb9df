// Two queues share a supply, each rate capped: both reach the cap.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var s[2] in 2.. = 10;
        let rate(i) = min(50, 1.05 * s[i]);
        minimize max(1 / (rate(0) - 0.5), 1 / (rate(1) - 1.2))
        s.t. sum(s) == 200
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.02049180328 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
