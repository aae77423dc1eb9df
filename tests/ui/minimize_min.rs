use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize min(a^2, (a - 1)^2)
    };
    let _ = problem.solve();
}
