use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize * 2 + a
    };
    let _ = problem.solve();
}
