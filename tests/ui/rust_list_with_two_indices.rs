use minimax::prelude::*;

fn main() {
    let data = vec![1.0, 2.0];
    let problem = minimax! {
        var a;
        minimize a * data[0][1]
    };
    let _ = problem.solve();
}
