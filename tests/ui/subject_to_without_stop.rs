use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize a^2
        s.t a >= 1
    };
    let _ = problem.solve();
}
