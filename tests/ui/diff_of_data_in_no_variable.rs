use minimax::math::*;
use minimax::prelude::*;

fn main() {
    let angle = 0.5;
    let _ = minimax! {
        var x;
        minimize (x - diff(sin(angle), angle))^2
    };
}
