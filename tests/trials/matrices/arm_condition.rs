// The links of a two-link arm with the best worst condition number from 0.3 to 0.6 m of reach. Value: SLSQP on the closed form.
use minimax::math::*;
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var a in 0.1..=0.6 = 0.4, b in 0.1..=0.6 = 0.4;
        let elbow(r) = acos((r^2 - a^2 - b^2) / (2 * a * b));
        let jacobian(q) = [[-b * sin(q), -b * sin(q)], [a + b * cos(q), b * cos(q)]];
        minimize max(sigma_max(jacobian(elbow(r))) / sigma_min(jacobian(elbow(r))) for r in interval(0.3, 0.6))
    };
    let s = problem.solve()?;
    assert!((s.objective() / 1.62265004 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
