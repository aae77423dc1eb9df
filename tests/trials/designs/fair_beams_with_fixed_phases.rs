// Max-min SINR beams for three users on 4 antennas, with each phase fixed. Value: uplink-downlink duality.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut seed = 1u64;
    let mut rnd = || {
        seed = seed * 48271 % 2147483647;
        seed as f64 / 2147483647.0
    };
    let h: Vec<Vec<minimax::Complex<f64>>> = (0..3).map(|_| (0..4).map(|_| minimax::Complex::new(rnd() - 0.5, rnd() - 0.5)).collect()).collect();
    let problem = minimax! {
        var w[3][4]: complex = 0.1;
        let power(k, j) = abs(dot(h[k], w[j]))^2;
        maximize min(power(k, k) / (0.01 + sum(power(k, j) for j in 0..3 if j != k)) for k in 0..3)
        s.t. norm(w) <= 1, im(dot(h[k], w[k])) == 0 for k in 0..3
    };
    let s = problem.solve()?;
    assert!((s.objective() / 10.18835734 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
