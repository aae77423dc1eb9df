use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var t;
        minimize sum(t^2 for i in 0..3 if i = 1)
    };
    let _ = problem.solve();
}
