// The H-infinity norm of a buck converter's output impedance by the bounded-real lemma, in SI units. Value: the peak of the response.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (l, c, r, esr) = (22e-6, 100e-6, 5.0, 0.05);
    let (a, b) = ([[-esr / l, -1.0 / l], [1.0 / c, -1.0 / (r * c)]], [[0.0], [1.0 / c]]);
    let problem = minimax! {
        var p11, p12, p22, gamma;
        let p = [[p11, p12], [p12, p22]];
        let q = transpose(a) * p + p * a; let pb = p * b;
        minimize gamma
        s.t. max_eig([[q[0][0], q[0][1], pb[0][0], 0], [q[1][0], q[1][1], pb[1][0], 1], [pb[0][0], pb[1][0], -gamma, 0], [0, 1, 0, -gamma]]) <= 0,
             min_eig(p) >= 0
    };
    let s = problem.solve()?;
    assert!((s.objective() / 2.35355636 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
