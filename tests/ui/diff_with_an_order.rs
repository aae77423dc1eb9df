use minimax::math::*;
use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        minimize max(diff(a^2 * t^3, t, 2) for t in [1, 2])
    };
}
