// Real weights of a half-wave array with a null at endfire, where the imaginary part is zero for any weights. Value: Clarabel with the alternating sum as the row.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var w[7];
        let y(deg) = sum(w[k] * exp(1i * PI * k * sin(deg * PI / 180)) for k in 0..7);
        minimize max(abs(y(deg)) for deg in 25..=90)
        s.t. y(0) == 1, y(90) == 0
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.03040106666 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
