use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize sum(a if true, 0)
    };
    let _ = problem.solve();
}
