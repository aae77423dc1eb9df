use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a, b;
        minimize a^2
        s.t. min(a, b) == 1
    };
    let _ = problem.solve();
}
