use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var v[3];
        minimize v^2
    };
    let _ = problem.solve();
}
