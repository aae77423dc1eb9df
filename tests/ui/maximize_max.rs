use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        maximize max(-a^2, a)
    };
    let _ = problem.solve();
}
