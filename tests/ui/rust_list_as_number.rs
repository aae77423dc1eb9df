use minimax::prelude::*;

fn main() {
    let data = vec![1.0, 2.0];
    let problem = minimax! {
        var a;
        minimize a * data
    };
    let _ = problem.solve();
}
