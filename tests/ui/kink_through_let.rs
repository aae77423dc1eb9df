use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        let f(u) = sin(u);
        minimize f(max(a, 0))
    };
    let _ = problem.solve();
}
