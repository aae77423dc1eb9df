use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var x;
        minimize opaque(step(&mut state, x))
    };
}
