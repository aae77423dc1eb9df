// The least storey stiffness that gives a five-storey frame a first mode of 2 Hz. Value: the closed form for a straight mode.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mass = [2.0e5, 2.0e5, 1.8e5, 1.8e5, 1.2e5];
    let problem = minimax! {
        var k[5] in 0..;
        let drift = [[if j == i { 1 } else if j + 1 == i { -1 } else { 0 } for j in 0..5] for i in 0..5];
        let stiffness = transpose(drift) * [k[i] * drift[i] for i in 0..5];
        minimize sum(k)
        s.t. sqrt(min_eig([[stiffness[i][j] / sqrt(mass[i] * mass[j]) for j in 0..5] for i in 0..5])) / TAU >= 2
    };
    let s = problem.solve()?;
    assert!((s.objective() / 1342266199.0 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}
