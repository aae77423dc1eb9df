use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize a^2
        s.t. a >= 2 * a.
    };
    let _ = problem.solve();
}
