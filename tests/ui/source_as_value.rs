use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var t;
        minimize t + linspace(0, 1, 5)
    };
    let _ = problem.solve();
}
