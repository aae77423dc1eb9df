use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        minimize max(a^2 + v for d[2] in interval(0, 1) for v in d if v < 0.5)
    };
}
