use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var t;
        minimize max(sqr(t), t)
    };
    let _ = problem.solve();
}
