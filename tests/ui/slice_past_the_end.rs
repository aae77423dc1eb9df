use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var v[4];
        minimize norm(v[2..6])
    };
    let _ = problem.solve();
}
