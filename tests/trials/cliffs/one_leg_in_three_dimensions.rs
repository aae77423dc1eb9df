// The quickest straight move, with limits on speed and acceleration at all times. Value: the same move in one dimension, and IPOPT on 2,001 points.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let leg = minimax! {
        var c[3][6], secs in 0.1.. = 3;
        let pos(s) = [sum(c[a][k] * s^k for k in 0..6) for a in 0..3];
        let vel(s) = [sum(k * c[a][k] * s^(k - 1) for k in 1..6) / secs for a in 0..3];
        let acc(s) = [sum(k * (k - 1) * c[a][k] * s^(k - 2) for k in 2..6) / secs^2 for a in 0..3];
        minimize secs
        s.t. pos(0) == 0, pos(1) == [4, 1, 1], vel(0) == 0, vel(1) == 0,
             norm(vel(s)) <= 3 for s in interval(0, 1), norm(acc(s)) <= 2 for s in interval(0, 1)
    };
    let s = Solver::new().max_iterations(150).solve(&leg)?;
    assert!((s.objective() / 3.1399054 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
