use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var v[3];
        minimize v[0] + v[3]
    };
    let _ = problem.solve();
}
