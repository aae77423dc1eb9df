use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var n: int;
        minimize (n - 0.4)^2
    };
    let _ = problem.solve();
}
