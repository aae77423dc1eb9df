// A plane under exp(s) + sqrt(t). The errors of the two best lines add up: 0.1059334163 + 1/8.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var a, b, c;
        minimize max(abs(a + b * s + c * t - exp(s) - sqrt(t)) for s in interval(0, 1) for t in interval(0, 1))
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.2309334163 - 1.0).abs() < 1e-6, "{s}");
    assert!(s.peaks().all(|peak| peak.positions().len() == 2));
    Ok(())
}
