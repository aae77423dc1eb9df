use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var x;
        let (a, b) = (1, 2, 3);
        minimize (x - a - b)^2
    };
}
