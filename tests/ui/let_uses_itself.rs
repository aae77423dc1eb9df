use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var t;
        let f(n) = t * f(n - 1);
        minimize f(3)
    };
    let _ = problem.solve();
}
