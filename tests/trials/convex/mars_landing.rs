// A 1,900 kg lander reaches its pad in 60 s with the least impulse, within a thrust limit and a glide slope. Value: Clarabel, in 12 ms.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var r[61][3], v[61][3], thrust[60][3];
        minimize sum(norm(thrust[k]) for k in 0..60)
        s.t. r[0] == [2000, 500, 1500], v[0] == [-40, 20, -75], r[60] == 0, v[60] == 0,
             v[k + 1] == v[k] + thrust[k] / 1900 - [0, 0, 3.71] for k in 0..60,
             r[k + 1] == r[k] + (v[k] + v[k + 1]) / 2 for k in 0..60,
             norm(thrust[k]) <= 13e3 for k in 0..60, 0.07 * norm(r[k][0..2]) <= r[k][2] for k in 0..60
    };
    let s = Solver::new().time_limit(std::time::Duration::from_secs(10)).solve(&problem)?;
    assert!((s.objective() / 587877.5 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}
