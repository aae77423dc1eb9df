use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a in 5..=1;
        minimize a
    };
    let _ = problem.solve();
}
