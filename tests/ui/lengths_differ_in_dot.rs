use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var u[3];
        minimize dot(u, [1, 2])^2
    };
    let _ = problem.solve();
}
