use minimax::prelude::*;

fn plain(u: f64) -> f64 {
    u * u
}

fn main() {
    let problem = minimax! {
        var a;
        minimize plain(a)
    };
    let _ = problem.solve();
}
