use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var v[4];
        minimize sum(u for u in v[0..2])
    };
    let _ = problem.solve();
}
