use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var t, u;
        let t = 2;
        minimize t + u
    };
    let _ = problem.solve();
}
