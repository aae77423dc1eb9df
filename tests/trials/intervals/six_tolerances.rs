// The worst case lies on a face of the box: one deviation at its end and five inside. Closed form, part by
// part.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var y[6];
        let part(i, d) = (y[i] - 1)^2 + y[i] * d - (0.1 + 0.3 * i) * d^2;
        minimize max(sum(part(i, d[i]) for i in 0..6) for d[6] in interval(-1, 1))
    };
    let s = problem.solve()?;
    assert!((s.objective() / 1.7941987371 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
