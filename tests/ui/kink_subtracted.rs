use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a, b;
        minimize a^2 - max(a, b)
    };
    let _ = problem.solve();
}
