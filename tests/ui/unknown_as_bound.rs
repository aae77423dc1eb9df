use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a, b in 0..=a;
        minimize b
    };
    let _ = problem.solve();
}
