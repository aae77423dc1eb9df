use minimax::prelude::*;

fn main() {
    let gain = 2.5_f64;
    let problem = minimax! {
        var a;
        minimize sum(a * i for i in gain)
    };
    let _ = problem.solve();
}
