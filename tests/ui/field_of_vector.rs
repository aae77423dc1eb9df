use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var v[2];
        minimize v.first
    };
    let _ = problem.solve();
}
