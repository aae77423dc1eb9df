use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var z: complex;
        minimize abs(atan(z))
    };
    let _ = problem.solve();
}
