use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var t;
        let f(a) = a * t;
        minimize f
    };
    let _ = problem.solve();
}
