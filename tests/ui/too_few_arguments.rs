use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var t;
        minimize atan2(t)
    };
    let _ = problem.solve();
}
