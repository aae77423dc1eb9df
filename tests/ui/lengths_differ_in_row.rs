use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var u[3];
        minimize norm(u)
        s.t. u >= [1, 2]
    };
    let _ = problem.solve();
}
