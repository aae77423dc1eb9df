use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var v[1 - 2];
        minimize v[0]
    };
    let _ = problem.solve();
}
