use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var t;
        minimize t.sinn()
    };
    let _ = problem.solve();
}
