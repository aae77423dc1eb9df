use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        minimize a^2 - max(a * t for t in interval(0, 1))
    };
}
