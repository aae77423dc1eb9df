use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        let p = (1, 2);
        minimize a * p
    };
    let _ = problem.solve();
}
