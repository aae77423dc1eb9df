use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize 2 * (a * i for i in 0..3)
    };
    let _ = problem.solve();
}
