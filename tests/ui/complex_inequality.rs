use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var z: complex;
        minimize abs(z)
        s.t. z >= 1
    };
    let _ = problem.solve();
}
