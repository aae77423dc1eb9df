// A lead compensator for a servo with 2 ms of delay: the highest crossover with 50 degrees of phase margin. Value: the closed form for the greatest lead.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var k in 0.. = 10, zero in 1..=1e3 = 10, ratio in 1..=10 = 5, wc in 1..=1e4 = 50;
        let open(s) = k * (1 + s / zero) / (1 + s / (zero * ratio)) * exp(-0.002 * s) / (s * (1 + 0.05 * s));
        maximize wc
        s.t. abs(open(1i * wc)) == 1, 180 + arg(open(1i * wc)) * 180 / PI >= 50
    };
    let s = problem.solve()?;
    assert!((s.objective() / 123.2337145 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}
