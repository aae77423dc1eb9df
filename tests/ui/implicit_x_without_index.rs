use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        max(x^2, 1 - x)
    };
    let _ = problem.solve();
}
