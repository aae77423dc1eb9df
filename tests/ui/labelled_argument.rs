use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var t;
        minimize sin(angle: t)
    };
    let _ = problem.solve();
}
