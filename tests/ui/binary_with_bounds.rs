use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var on: binary in 0..=2;
        minimize on
    };
}
