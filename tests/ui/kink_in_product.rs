use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a, b;
        minimize abs(b) * abs(a)
    };
    let _ = problem.solve();
}
