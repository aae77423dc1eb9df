use minimax::prelude::*;

fn cube<D: Real>(u: D) -> D {
    u * u * u
}

fn main() {
    let problem = minimax! {
        var a;
        minimize cube([[a]])
    };
    let _ = problem.solve();
}
