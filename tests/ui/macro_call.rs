use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var v[2] = vec![1, 2];
        minimize v[0]
    };
    let _ = problem.solve();
}
