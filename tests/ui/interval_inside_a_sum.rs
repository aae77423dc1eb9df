use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize sum((a - t)^2 for t in interval(0, 1))
    };
    let _ = problem.solve();
}
