// A simulator in plain f64 that must not be called outside the bounds. Value: SLSQP and differential
// evolution agree.
use minimax::prelude::*;

fn respond(kp: f64, ki: f64) -> Vec<f64> {
    let (mut y, mut sum) = (0.0, 0.0);
    let step = |_| {
        let error = -y + 1.0;
        sum += error * 0.1;
        y = y + (kp * error + ki * sum - y - y * y * y * 0.5) * 0.1;
        y
    };
    assert!((0.0..=3.0).contains(&kp) && (0.0..=5.0).contains(&ki));
    (0..60).map(step).collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var kp in 0..=3 = 1, ki in 0..=5 = 1;
        let y = opaque(respond(kp, ki));
        minimize max(abs(y[k] - 1) for k in 15..60)
    };
    let s = problem.solve()?;
    assert!((s.objective() / 9.839668736e-5 - 1.0).abs() < 1e-4, "{s}");
    Ok(())
}
