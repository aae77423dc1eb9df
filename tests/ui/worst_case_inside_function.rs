use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        minimize sin(max(a * t for t in interval(0, 1)))
    };
}
