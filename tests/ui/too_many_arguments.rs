use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var t;
        let f(a) = a * t;
        minimize f(1, 2)
    };
    let _ = problem.solve();
}
