use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        let f(t: f64) = a * t;
        minimize f(1)
    };
    let _ = problem.solve();
}
