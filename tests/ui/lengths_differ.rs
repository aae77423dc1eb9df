use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var u[3], v[4];
        minimize max(abs(u - v))
    };
    let _ = problem.solve();
}
