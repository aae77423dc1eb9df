use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        minimize sum(a - k for k in 0..3 if a > k)
    };
}
