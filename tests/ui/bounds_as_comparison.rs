use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a >= 0;
        minimize a
    };
    let _ = problem.solve();
}
