use minimax::prelude::*;

fn main() {
    let cost = [3.0, 1.0, 2.0];
    let _ = minimax! {
        var pick: integer in 0..=5;
        minimize cost[pick / 2]
    };
}
