use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var v[3], k;
        minimize v[k]
    };
    let _ = problem.solve();
}
