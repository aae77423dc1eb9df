use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var v[3] = [0; 3];
        minimize v[0]
    };
    let _ = problem.solve();
}
