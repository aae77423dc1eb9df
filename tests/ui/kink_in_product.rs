use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a, b;
        minimize b * abs(a)
    };
    let _ = problem.solve();
}
