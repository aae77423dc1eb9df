// Max-min SINR beams for two users on 2 antennas. Value: uplink-downlink duality.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut seed = 1u64;
    let mut rnd = || {
        seed = seed * 48271 % 2147483647;
        seed as f64 / 2147483647.0
    };
    let h: Vec<Vec<minimax::Complex<f64>>> = (0..2).map(|_| (0..2).map(|_| minimax::Complex::new(rnd() - 0.5, rnd() - 0.5)).collect()).collect();
    let problem = minimax! {
        var w[2][2]: complex = 0.1;
        let power(k, j) = abs(dot(h[k], w[j]))^2;
        maximize min(power(k, k) / (0.01 + sum(power(k, j) for j in 0..2 if j != k)) for k in 0..2)
        s.t. norm(w) <= 1
    };
    let s = problem.solve()?;
    assert!((s.objective() / 7.163373929 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
