use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        minimize max(abs(a - s * t) for s in interval(0, 1) for k in 0..ceil(s) for t in interval(0, 1))
    };
}
