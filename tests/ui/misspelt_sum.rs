use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var v[3];
        minimize summ(v[i]^2 for i in 0..3)
    };
    let _ = problem.solve();
}
