// Eight digits cancel in the error, and the bound is still tight. Chebyshev's closed form for 1 / (3 - t).
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var c[11];
        minimize max(abs(sum(c[k] * t^k for k in 0..11) - 1 / (3 - t)) for t in interval(-1, 1))
    };
    let s = Solver::new().prove(true).solve(&problem)?;
    assert!((s.objective() / 2.763098113e-09 - 1.0).abs() < 1e-6, "{s}");
    let bound = s.proved_bound().ok_or("no proof")?;
    assert!(bound >= 2.763098085e-09 && bound <= s.objective() * 1.0002, "{bound}");
    Ok(())
}
