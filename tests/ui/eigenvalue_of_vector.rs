use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var v[3];
        minimize max_eig(v)
    };
    let _ = problem.solve();
}
