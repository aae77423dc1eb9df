use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var t;
        minimize t(t + 1)
    };
    let _ = problem.solve();
}
