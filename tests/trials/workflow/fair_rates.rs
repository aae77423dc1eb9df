// Leximin. Plain max-min gives 0.5 to all four, and leaves 85% of a link idle. Value: water-filling by hand.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = minimax! { var r[4] in 0..; maximize min(r) s.t. r[0] + r[1] <= 1, r[1] + r[2] + r[3] <= 10 };
    let s = Solver::new().leximin(true).solve(&model)?;
    assert!((s.vars().r[3] - 4.75).abs() < 1e-4);
    Ok(())
}
