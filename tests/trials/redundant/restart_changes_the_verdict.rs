// Going on from the best point of an error gives the true least value, or an error again.
use minimax::prelude::*;

fn main() {
    let a = [[0.0, 0.0, 0.0], [2.0, 1.0, 3.0], [-3.0, -2.0, -5.0], [1.0, 2.0, 3.0]];
    let b = [1.0, -4.0, -4.0, -6.0];
    let fit = minimax! {
        var x[3];
        minimize sum((sum(a[i][j] * x[j] for j in 0..3) - b[i])^2 for i in 0..4)
    };
    let last = fit.solve().or_else(|error| Solver::new().start(error.best().unwrap().x()).solve(&fit));
    if let Ok(solution) = last {
        assert!((solution.objective() - 591.0 / 13.0).abs() < 1e-6, "{solution}");
    }
}
