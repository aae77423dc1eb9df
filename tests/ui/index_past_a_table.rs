use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        let c = [1, 2];
        minimize a * c[2]
    };
    let _ = problem.solve();
}
