use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        maximize abs(a)
    };
    let _ = problem.solve();
}
