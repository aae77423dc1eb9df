use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize |a - 1|
    };
    let _ = problem.solve();
}
