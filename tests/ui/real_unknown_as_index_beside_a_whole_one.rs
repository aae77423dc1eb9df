use minimax::prelude::*;

fn main() {
    let cost = [3.0, 1.0, 2.0];
    let _ = minimax! {
        var pick: binary, share;
        minimize cost[pick + share]
    };
}
