use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize abs(a)^0.5
    };
    let _ = problem.solve();
}
