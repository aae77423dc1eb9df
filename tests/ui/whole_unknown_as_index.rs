use minimax::prelude::*;

fn main() {
    let cost = [3.0, 1.0, 2.0];
    let problem = minimax! {
        var pick: integer in 0..=2;
        minimize cost[pick]
    };
    let _ = problem.solve();
}
