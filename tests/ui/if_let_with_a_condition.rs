use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var x;
        minimize x
        s.t. x >= y if let Some(y) = least && y > 0
    };
}
