// Fixed-point taps. Rounding the real optimum gives 0.015625. Value: HiGHS, in about 2,500 nodes.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var q[16]: integer in -128..=128;
        let gain(w) = sum(q[k] / 128 * cos(k * w) for k in 0..16);
        minimize max(abs(gain(w) - 1) for w in linspace(0, 0.9, 60), abs(gain(w)) for w in linspace(1.4, PI, 120))
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.01405300955 - 1.0).abs() < 1e-6, "{s}");
    let taps: &[i64] = &s.vars().q;
    assert!(taps.iter().zip(s.x()).all(|(&q, &x)| q as f64 == x));
    assert!(s.lower_bound().ok_or("no bound")? >= s.objective() * 0.9999);
    Ok(())
}
