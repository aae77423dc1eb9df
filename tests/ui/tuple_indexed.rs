use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        let p = (1, 2);
        minimize a * p[0]
    };
    let _ = problem.solve();
}
