use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize sin(abs(a))
    };
    let _ = problem.solve();
}
