// Phases of three equal tones with the least peak over every instant. Value: the best of 8 simplex searches on a fine grid.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var phase[3];
        minimize max(abs(sum(cos((k + 1) * t + phase[k]) for k in 0..3)) for t in interval(0, TAU))
    };
    let s = problem.solve()?;
    assert!((s.objective() / 1.979805991 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
