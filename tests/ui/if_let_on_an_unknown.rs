use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var x;
        minimize x
        s.t. y >= 1 if let Some(y) = x
    };
}
