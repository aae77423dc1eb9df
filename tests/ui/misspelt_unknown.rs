use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var width, height;
        minimize max(width^2, hieght^2, height)
    };
    let _ = problem.solve();
}
