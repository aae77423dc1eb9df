use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize max()
    };
    let _ = problem.solve();
}
