use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize max(a, a <= 1)
    };
    let _ = problem.solve();
}
