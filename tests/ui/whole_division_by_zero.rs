use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var v[2];
        minimize v[1 % 0]
    };
    let _ = problem.solve();
}
