use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var t;
        minimize sum(t * i for i in 0..2 for i in 0..3)
    };
    let _ = problem.solve();
}
