use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var t;
        let a = b + t;
        let b = 2;
        minimize a
    };
    let _ = problem.solve();
}
