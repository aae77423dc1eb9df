use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a, b = a;
        minimize a + b
    };
    let _ = problem.solve();
}
