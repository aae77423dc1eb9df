use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize a + min()
    };
    let _ = problem.solve();
}
