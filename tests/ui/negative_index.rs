use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var v[3];
        minimize v[-1]
    };
    let _ = problem.solve();
}
