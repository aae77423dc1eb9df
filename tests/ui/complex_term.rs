use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize max(exp(1i * a), a)
    };
    let _ = problem.solve();
}
