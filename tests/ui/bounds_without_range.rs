use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a in 0;
        minimize a
    };
    let _ = problem.solve();
}
