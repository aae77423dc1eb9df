use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var t;
        minimze t^2
    };
    let _ = problem.solve();
}
