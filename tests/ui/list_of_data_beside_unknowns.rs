use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a;
        let c = [1, 2];
        let d = [c, [a, a]];
        minimize d[0][0]
    };
    let _ = problem.solve();
}
