use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var t;
        minimize t^2
        s.t. 0 <= t <= 1 <= 2
    };
    let _ = problem.solve();
}
