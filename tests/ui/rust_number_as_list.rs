use minimax::prelude::*;

fn main() {
    let gain = 2.5_f64;
    let problem = minimax! {
        var a;
        minimize a * gain[0]
    };
    let _ = problem.solve();
}
