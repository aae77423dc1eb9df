use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        let c = [1, [2, 3]];
        minimize a
    };
    let _ = problem.solve();
}
