use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        minimize integral((a - t)^2 for t in interval(0, 1), a)
    };
}
