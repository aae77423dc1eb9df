// Two PI loops on the Wood-Berry column: the most integral action with the peak of S at 1.6. Value: SLSQP on a fine grid.
use minimax::math::*;
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var kp[2] in 0..=2 = [0.2, 0.04], ki[2] in 0..=1 = [0.02, 0.003];
        let lag(k, delay, tau, s) = k * exp(-delay * s) / (tau * s + 1);
        let g(s) = [[lag(12.8, 1, 16.7, s), lag(-18.9, 3, 21, s)], [lag(6.6, 7, 10.9, s), lag(-19.4, 3, 14.4, s)]];
        let c(s) = [[kp[0] + ki[0] / s, 0], [0, -kp[1] - ki[1] / s]];
        maximize min(ki[0], ki[1])
        s.t. sigma_max(inv(eye(2) + g(1i * w) * c(1i * w))) <= 1.6 for w in interval(1e-3, 10)
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.0081799 - 1.0).abs() < 0.0001, "{s}");
    Ok(())
}
