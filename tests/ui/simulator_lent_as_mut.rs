use minimax::prelude::*;

fn main() {
    let mut state = 0.0;
    let _ = minimax! {
        var x;
        minimize opaque(step(&mut state, x))
    };
}
