use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var t;
        minimize t.gamma_function()
    };
    let _ = problem.solve();
}
