use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var v[5];
        minimize sum(v[t] for t in linspace(0, 4, 5))
    };
    let _ = problem.solve();
}
