use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var t;
        let gain(w) = t * w;
        minimize gian(2)^2 + t
    };
    let _ = problem.solve();
}
