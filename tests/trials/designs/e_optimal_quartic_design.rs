// E-optimal weights on 201 points for a quartic. Value: Clarabel.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var w[201] in 0..;
        let m(i, j) = sum(w[k] * (k / 100 - 1)^(i + j) for k in 0..201);
        maximize min_eig([[m(i, j) for j in 0..5] for i in 0..5])
        s.t. sum(w) == 1
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.007750903619 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
