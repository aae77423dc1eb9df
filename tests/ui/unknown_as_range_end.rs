use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize sum(a * i for i in 0..a)
    };
    let _ = problem.solve();
}
