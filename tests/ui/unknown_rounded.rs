use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize floor(a)
    };
    let _ = problem.solve();
}
