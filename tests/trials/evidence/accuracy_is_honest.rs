// The stated accuracy covers the true error and is not needlessly large. Chebyshev's closed form for 1 / (3
// - t).
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    for n in [3usize, 7, 11, 15] {
        let s = minimax! {
            var c[n + 1];
            minimize max(abs(sum(c[k] * t^k for k in 0..=n) - 1 / (3 - t)) for t in interval(-1, 1))
        }
        .solve()?;
        let truth = (3.0 - 8f64.sqrt()).powi(n as i32) / 8.0;
        assert!((s.objective() - truth).abs() <= 3.0 * s.accuracy(), "{s}");
        assert!(s.accuracy() <= 1e-7 * truth + 1e-14, "{s}");
    }
    Ok(())
}
