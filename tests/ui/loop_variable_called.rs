use minimax::prelude::*;

fn main() {
    let data = vec![1.0, 2.0];
    let problem = minimax! {
        var t;
        minimize sum(f(t) for f in data)
    };
    let _ = problem.solve();
}
