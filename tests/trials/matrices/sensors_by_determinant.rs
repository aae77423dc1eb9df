// Four of twenty places for accelerometers on a beam: the largest determinant of the information on four modes. Value: every choice tried.
use minimax::math::*;
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var on[20]: integer in 0..=1;
        let shape(p, m) = sin((m + 1) * PI * (p + 0.7) / 21);
        maximize ln(det([[sum(on[p] * shape(p, i) * shape(p, j) for p in 0..20) for j in 0..4] for i in 0..4]))
        s.t. sum(on) == 4
    };
    let s = problem.solve()?;
    assert!((s.objective() / 3.747654018 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
