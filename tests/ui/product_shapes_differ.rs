use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var v[3];
        minimize max(abs([[1, 2], [3, 4]] * v))
    };
    let _ = problem.solve();
}
