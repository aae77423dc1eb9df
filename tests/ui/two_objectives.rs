use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize a^2 maximize a
    };
    let _ = problem.solve();
}
