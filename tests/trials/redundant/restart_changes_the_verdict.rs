// A collinear fit gives its least value, and gives it again from its own answer.
use minimax::prelude::*;

fn main() {
    let a = [[0.0, 0.0, 0.0], [2.0, 1.0, 3.0], [-3.0, -2.0, -5.0], [1.0, 2.0, 3.0]];
    let b = [1.0, -4.0, -4.0, -6.0];
    let fit = minimax! {
        var x[3];
        minimize sum((sum(a[i][j] * x[j] for j in 0..3) - b[i])^2 for i in 0..4)
    };
    let first = fit.solve().unwrap();
    let again = Solver::new().start(first.x()).solve(&fit).unwrap();
    assert!([first, again].iter().all(|s| (s.objective() - 591.0 / 13.0).abs() < 1e-6));
}
