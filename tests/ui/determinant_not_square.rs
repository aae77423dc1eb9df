use minimax::math::*;
use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var m[2][3];
        minimize det(m)
    };
}
