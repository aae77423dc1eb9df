// Three base stations for twelve villages: the least distance from a village to its nearest station. Value: every triple of circles tried.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let villages = [[1.0, 2.0], [2.5, 8.0], [3.0, 3.5], [4.0, 9.5], [5.5, 1.0], [6.0, 6.0], [7.5, 8.5], [8.0, 2.5], [9.5, 5.0], [0.5, 6.0], [9.0, 9.0], [4.5, 5.0]].map(|v| v.map(|km| km * 1e3));
    let problem = minimax! {
        var site[3][2] in 0..=10e3 = [2e3, 2e3, 5e3, 8e3, 8e3, 4e3];
        minimize max(min(norm(site[j] - v) for j in 0..3) for v in villages)
    };
    let s = Solver::new().global(true).solve(&problem)?;
    assert!((s.objective() / 3092.329219 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
