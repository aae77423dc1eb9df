use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        minimize if a == 0 { 1 } else { sin(a) / a }
    };
}
