use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var t;
        minimize sum(t^2 for i in 0..5 if 0 < i < 3)
    };
    let _ = problem.solve();
}
