use minimax::math::*;
use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var x;
        minimize diff(x^3, x)^2
    };
}
