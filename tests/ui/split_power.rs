use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize a * *a
    };
    let _ = problem.solve();
}
