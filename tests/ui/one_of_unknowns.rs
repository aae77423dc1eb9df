use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a, r: one_of([a, 2]);
        minimize (r - a)^2
    };
    let _ = problem.solve();
}
