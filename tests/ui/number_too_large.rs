use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a in ..=1e999;
        minimize a^2
    };
    let _ = problem.solve();
}
