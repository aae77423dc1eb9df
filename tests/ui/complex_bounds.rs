use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var z: complex in 0..=1;
        minimize abs(z - 1i)
    };
    let _ = problem.solve();
}
