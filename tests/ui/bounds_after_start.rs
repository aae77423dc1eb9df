use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a = 1 in 0..2;
        minimize a
    };
    let _ = problem.solve();
}
