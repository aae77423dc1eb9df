// The quickest flight through four points, with a free time for each leg. Value: IPOPT from the same start, in 0.2 s.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (way, n) = ([[0.0, 0.0, 1.0], [4.0, 1.0, 2.0], [5.0, 6.0, 2.0], [1.0, 7.0, 4.0]], 3);
    let flight = minimax! {
        var c[n][3][6], secs[n] in 0.1.. = 3;
        let pos(i, s) = [sum(c[i][a][k] * s^k for k in 0..6) for a in 0..3];
        let vel(i, s) = [sum(k * c[i][a][k] * s^(k - 1) for k in 1..6) / secs[i] for a in 0..3];
        let acc(i, s) = [sum(k * (k - 1) * c[i][a][k] * s^(k - 2) for k in 2..6) / secs[i]^2 for a in 0..3];
        minimize sum(secs)
        s.t. pos(i, 0) == way[i] for i in 0..n, pos(i, 1) == way[i + 1] for i in 0..n,
             vel(i, 1) == vel(i + 1, 0) for i in 0..n - 1, acc(i, 1) == acc(i + 1, 0) for i in 0..n - 1,
             vel(0, 0) == 0, vel(n - 1, 1) == 0,
             norm(vel(i, s)) <= 3 for i in 0..n for s in linspace(0, 1, 41),
             norm(acc(i, s)) <= 2 for i in 0..n for s in linspace(0, 1, 41)
    };
    let s = Solver::new().max_iterations(150).solve(&flight)?;
    assert!((s.objective() / 7.0935322 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}
