// A 500 kg satellite closes 10 km in one low orbit with the least peak thrust, in 50 steps. Value: Clarabel and SCS agree.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (n, dt) = (1.13e-3, 111.2);
    let problem = minimax! {
        var x[51][2], v[51][2], thrust[50][2];
        minimize max(norm(thrust[k]) for k in 0..50)
        s.t. x[0] == [-1e3, -10e3], v[0] == [0, 1.695], x[50] == [0, 0], v[50] == [0, 0],
             x[k + 1] == x[k] + dt * (v[k] + v[k + 1]) / 2 for k in 0..50,
             v[k + 1][0] == v[k][0] + dt * (1.5 * n^2 * (x[k][0] + x[k + 1][0]) + n * (v[k][1] + v[k + 1][1]) + thrust[k][0] / 500) for k in 0..50,
             v[k + 1][1] == v[k][1] + dt * (-n * (v[k][0] + v[k + 1][0]) + thrust[k][1] / 500) for k in 0..50
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.1766031 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}
