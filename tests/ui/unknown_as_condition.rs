use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize if a > 0 { a } else { -a }
    };
    let _ = problem.solve();
}
