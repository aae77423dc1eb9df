use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        minimize a^2 s.t. a >= 1 if true else 2
    };
}
