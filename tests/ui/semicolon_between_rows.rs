use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a, b;
        minimize a + b
        s.t. a >= 1; b >= 2
    };
    let _ = problem.solve();
}
