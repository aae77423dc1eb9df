use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize max((a - t)^2 for t in interval(1, 0))
    };
    let _ = problem.solve();
}
