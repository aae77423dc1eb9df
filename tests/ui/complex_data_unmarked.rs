use minimax::prelude::*;

fn main() {
    let load = minimax::Complex::new(50.0, 20.0);
    let problem = minimax! {
        var r;
        minimize abs(r - load)
    };
    let _ = problem.solve();
}
