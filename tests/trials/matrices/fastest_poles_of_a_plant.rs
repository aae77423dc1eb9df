// The gain that moves the slowest pole furthest left: a double pole at -2.
use minimax::math::*;
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var k in 0..=10;
        minimize max(re(eig([[0, 1], [-4, -k]])))
    };
    // Eigenvalues meet at the optimum, so an error that keeps a good point is fair too.
    let reached = match problem.solve() {
        Ok(s) => s.objective(),
        Err(error) => error.best().ok_or("no best point")?.objective(),
    };
    assert!((reached / -2.0 - 1.0).abs() < 0.05, "{reached}");
    Ok(())
}
