use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        min(a, -a)
    };
    let _ = problem.solve();
}
