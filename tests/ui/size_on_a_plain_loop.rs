use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        minimize max(abs(a - d[0]) for d[2] in linspace(0, 1, 5))
    };
}
