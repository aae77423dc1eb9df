use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var t;
        minimize exp(t * i for i in 0..3)
    };
    let _ = problem.solve();
}
