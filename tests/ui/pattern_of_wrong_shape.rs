use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize sum(a * i for (i, j, k) in [(1, 2)])
    };
    let _ = problem.solve();
}
