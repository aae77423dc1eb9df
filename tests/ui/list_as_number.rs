use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        let c = [1, 2];
        minimize a * c
    };
    let _ = problem.solve();
}
