// A convex model says that its answer is global and bounds it; another does not. Values: closed forms.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let towns = [[0.0, 0.0], [4.0, 0.0], [2.0, 1.0]];
    let circle = minimax! { var p[2]; minimize max(norm(p - town) for town in towns) }.solve()?;
    let line = minimax! { var a, b; minimize max(abs(a * t + b - t^2) for t in interval(0, 1)) }.solve()?;
    let soft = minimax! { var x in 0.1..; minimize max(exp(x), 1 / x) }.solve()?;
    assert!(circle.is_global() && line.is_global() && soft.is_global());
    for (bound, least) in [(circle.objective_bound(), 2.0), (line.objective_bound(), 0.125), (soft.objective_bound(), 1.763222834351897)] {
        assert!((least * (1.0 - 1e-6)..=least * (1.0 + 1e-12)).contains(&bound.ok_or("no bound")?), "{bound:?}");
    }
    assert!(circle.to_string().starts_with("Global minimum"), "{circle}");
    let wavy = minimax! { var x = 1; minimize sin(3 * x) + x^2 / 10 }.solve()?;
    assert!(!wavy.is_global() && wavy.objective_bound().is_none(), "{wavy}");
    Ok(())
}
