use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize if true { a }
    };
    let _ = problem.solve();
}
