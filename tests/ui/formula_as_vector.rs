use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        let f = a^2;
        minimize f[1]
    };
    let _ = problem.solve();
}
