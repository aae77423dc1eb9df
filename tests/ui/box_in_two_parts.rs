use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        minimize max(abs(a - s * t) for s in interval(0, 1) if s > 0.5 for t in interval(0, 1))
    };
}
