use minimax::prelude::*;

fn main() {
    let name = "one";
    let problem = minimax! {
        var a = name;
        minimize a^2
    };
    let _ = problem.solve();
}
