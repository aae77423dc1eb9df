use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var r: one_of([]);
        minimize (r - 2)^2
    };
    let _ = problem.solve();
}
