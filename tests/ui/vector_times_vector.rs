use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var u[3], v[3];
        minimize sum(u * v)
    };
    let _ = problem.solve();
}
