use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a, b;
        minimize max(a^2 + a b^2)
    };
    let _ = problem.solve();
}
