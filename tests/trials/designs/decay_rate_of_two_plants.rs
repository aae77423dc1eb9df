// The best decay rate that one Lyapunov matrix proves for two plants. Value: bisection.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let plants = [[[0.0, 1.0], [-500.0, -60.0]], [[0.0, 1.0], [-700.0, -40.0]]];
    let problem = minimax! {
        var u, v, w, rate;
        let p = [[u, v], [v, w]];
        maximize rate
        s.t. min_eig(p) >= 1, max_eig(transpose(a) * p + p * a + 2 * rate * p) <= 0 for a in plants
    };
    let s = problem.solve()?;
    assert!((s.objective() / 10.0 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}
