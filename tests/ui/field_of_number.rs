use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize a.sin
    };
    let _ = problem.solve();
}
