use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize (2a - 1)^2
    };
    let _ = problem.solve();
}
