use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize sum(a for i in 0..3 if i % 2)
    };
    let _ = problem.solve();
}
