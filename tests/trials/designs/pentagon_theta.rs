// Lovasz's number of the five-cycle, sqrt 5. The largest eigenvalue is triple at the optimum.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var e[5] = [0.1, 0.2, 0.3, 0.4, 0.5];
        let entry(i, j) = if (i + 1) % 5 == j { e[i] } else if (j + 1) % 5 == i { e[j] } else { 1 };
        minimize max_eig([[entry(i, j) for j in 0..5] for i in 0..5])
    };
    let s = problem.solve()?;
    assert!((s.objective() / 5f64.sqrt() - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
