// A tuned mass damper with a tenth of the mass. Closed form: Nishihara and Asami 2002.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var tune in 0.1.. = 1, zeta in 0.01.. = 0.1;
        let soft(w) = tune^2 - w^2;
        let loss(w) = 2 * zeta * tune * w;
        let below(w) = ((1 - w^2) * soft(w) - 0.1 * (w * tune)^2)^2 + (loss(w) * (1 - 1.1 * w^2))^2;
        minimize max(sqrt((soft(w)^2 + loss(w)^2) / below(w)) for w in interval(0, INFINITY))
    };
    let s = problem.solve()?;
    assert!((s.objective() / 4.589165566 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
