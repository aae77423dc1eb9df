// Complex weights, complex equalities and an objective in decibels. Value: Clarabel and SCS agree.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var v[10]: complex;
        let beam(u) = sum(v[k] * exp(1i * PI * k * u) for k in 0..10);
        minimize max(db(beam(u)) for u in linspace(-1, 0, 100), db(beam(u)) for u in linspace(0.6, 1, 40))
        s.t. beam(0.3) == 1, beam(-0.5) == 0
    };
    let s = problem.solve()?;
    assert!((s.objective() / -32.23940623 - 1.0).abs() < 1e-6, "{s}");
    let weights: &[minimax::Complex<f64>] = &s.vars().v;
    assert!(weights.len() == 10 && s.x()[1] == weights[0].im);
    Ok(())
}
