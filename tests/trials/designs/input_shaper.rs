// One simulation gives all the terms, and runs once for a point. Value: Clarabel and SCS agree.
use minimax::prelude::*;

fn simulate<D: Real>(push: &[D]) -> Vec<D> {
    let (mut place, mut speed) = (D::from(0.0), D::from(0.0));
    let step = |k: usize| {
        let force = push.get(k).copied().unwrap_or(D::from(1.0));
        speed = speed + (force - place - speed * 0.2) * 0.3;
        place += speed * 0.3;
        place
    };
    (0..40).map(step).collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var u[6] in 0..=1;
        let y = simulate(u);
        minimize max(abs(y[k] - 1) for k in 5..y.len())
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.1696311203 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
