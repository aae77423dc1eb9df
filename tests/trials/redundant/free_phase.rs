// The strongest beam of unit power has the gain 1 + 4, at any phase. The report says that the answer is not unique.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let s = minimax! {
        var w[2]: complex = 1;
        maximize abs(w[0] + 2i * w[1])^2
        s.t. norm(w) <= 1
    }.solve()?;
    assert!((s.objective() - 5.0).abs() < 1e-7 && s.iterations() < 30, "{s}");
    assert!(s.to_string().to_lowercase().contains("not unique"), "{s}");
    Ok(())
}
