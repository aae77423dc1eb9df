use minimax::prelude::*;

fn main() {
    let gain = 2.5_f64;
    let problem = minimax! {
        var v[3];
        minimize v[gain]
    };
    let _ = problem.solve();
}
