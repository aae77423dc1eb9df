use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        maximize a s.t. d[0] + d[1] <= 1 for d[2] in interval(-a, a) if norm(d) <= 1
    };
}
