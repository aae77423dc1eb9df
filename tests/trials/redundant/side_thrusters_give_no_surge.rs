// Two thrusters at 90 degrees share 60 N of sway and give no surge: 30 N each.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var u[2] in -40..=40;
        minimize max(abs(u))
        s.t. surge: sum(u[i] * cos(PI / 2) for i in 0..2) == 0,
             sway: sum(u[i] * sin(PI / 2) for i in 0..2) == 60
    };
    let s = problem.solve()?;
    assert!((s.objective() / 30.0 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
