// The H-infinity norm of a buck converter's output impedance by the bounded-real lemma, in SI units. Value: the peak of the response.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (l, c, r, esr) = (22e-6, 100e-6, 5.0, 0.05);
    let (a, b, out) = ([[-esr / l, -1.0 / l], [1.0 / c, -1.0 / (r * c)]], [[0.0], [1.0 / c]], [[0.0, 1.0]]);
    let problem = minimax! {
        var p[2][2]: symmetric, gamma;
        minimize gamma
        s.t. max_eig([[transpose(a) * p + p * a, p * b, transpose(out)], [transpose(b) * p, -gamma, 0], [out, 0, -gamma]]) <= 0,
             min_eig(p) >= 0
    };
    let s = problem.solve()?;
    assert!((s.objective() / 2.35355636 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
