use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        minimize max(1, 2)
    };
    let _ = problem.solve();
}
