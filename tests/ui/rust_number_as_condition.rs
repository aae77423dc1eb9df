use minimax::prelude::*;

fn main() {
    let gain = 2.5_f64;
    let problem = minimax! {
        var a;
        minimize if gain { a } else { -a }
    };
    let _ = problem.solve();
}
