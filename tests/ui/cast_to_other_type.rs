use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        minimize a * 2 as Meters
    };
    let _ = problem.solve();
}
