use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize sum(a * i for (i, j) in 0..3)
    };
    let _ = problem.solve();
}
