// A program's own functions keep their meaning, whatever the language adds.
use minimax::prelude::*;

fn norm<D: Real>(v: &[D]) -> D {
    v[0] * 4.0
}
fn db<D: Real>(a: D) -> D {
    a * -2.0
}
fn dot<D: Real>(u: &[D], v: &[D]) -> D {
    (u[0] * v[0] + u[1] * v[1]) * 2.0
}
fn solve<D: Real>(a: D) -> D {
    a * 2.0
}
fn logspace(first: f64, last: f64, _count: usize) -> Vec<f64> {
    vec![first, last]
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var v[2] = 1;
        minimize max(norm(v) + db(v[0]) + dot(v, v) * w + solve(v[1]) for w in logspace(1, 2, 2))
    };
    let s = problem.solve()?;
    assert!((s.objective() / (-0.5) - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
