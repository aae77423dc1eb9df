use minimax::prelude::*;

fn square<D: Real>(u: D) -> f64 {
    u.value().powi(2)
}

fn main() {
    let problem = minimax! {
        var a;
        minimize square(a)
    };
    let _ = problem.solve();
}
