use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a minimize a^2
    };
    let _ = problem.solve();
}
