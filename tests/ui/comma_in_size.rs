use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var p[2, 2];
        minimize p[0][1]
    };
    let _ = problem.solve();
}
