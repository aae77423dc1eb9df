use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var n, v[n];
        minimize v[0]
    };
    let _ = problem.solve();
}
