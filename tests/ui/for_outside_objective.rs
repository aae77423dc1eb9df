use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize (a - i)^2 for i in 0..3
    };
    let _ = problem.solve();
}
