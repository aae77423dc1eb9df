use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var m[2][3];
        minimize norm(solve(m, [1, 2]))
    };
    let _ = problem.solve();
}
