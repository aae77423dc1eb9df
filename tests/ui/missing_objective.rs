use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        s.t. a >= 1
    };
    let _ = problem.solve();
}
