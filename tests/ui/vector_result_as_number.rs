use minimax::prelude::*;

fn pair<D: Real>(a: D) -> Vec<D> {
    vec![a, a * a]
}

fn main() {
    let problem = minimax! {
        var a;
        minimize pair(a)^2
    };
    let _ = problem.solve();
}
