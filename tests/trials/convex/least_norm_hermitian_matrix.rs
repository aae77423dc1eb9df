// The 8 by 8 semidefinite Hermitian matrix of least norm with five given readings. Value: Clarabel.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut seed = 1u64;
    let mut rnd = || {
        seed = seed * 48271 % 2147483647;
        seed as f64 / 2147483647.0
    };
    let v: Vec<Vec<minimax::Complex<f64>>> = (0..5).map(|_| (0..8).map(|_| minimax::Complex::new(rnd() - 0.5, rnd() - 0.5)).collect()).collect();
    let problem = minimax! {
        var s[8][8]: complex;
        let z = s + conj(transpose(s));
        minimize sigma_max(z)
        s.t. min_eig(z) >= 0, re(dot(conj(v[k]), z * v[k])) == 0.1 * (k + 1) for k in 0..5
    };
    let s = Solver::new().time_limit(std::time::Duration::from_millis(10000)).solve(&problem)?;
    assert!((s.objective() / 0.366618853 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
