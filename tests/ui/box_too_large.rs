use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        minimize max(abs(a - sum(v for v in d)) for d[1001] in interval(0, 1))
    };
}
