// The PID with the most integral gain for a lag with dead time, with Ms and Mt of 1.4. Value: SLSQP on a fine grid.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var kp in 0.., ki in 0.., kd in 0..;
        let plant(s) = 2 * exp(-15 * s) / ((1 + 60 * s) * (1 + 10 * s));
        let open(w) = plant(1i * w) * (kp + ki / (1i * w) + kd * 1i * w / (1 + 1i * w));
        maximize ki
        s.t. ms: abs(1 / (1 + open(w))) <= 1.4 for w in interval(1e-4, 10),
             mt: abs(open(w) / (1 + open(w))) <= 1.4 for w in interval(1e-4, 10)
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.0248906 - 1.0).abs() < 0.0001, "{s}");
    Ok(())
}
