use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        minimize a^2 if true
    };
}
