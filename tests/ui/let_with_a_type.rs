use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        let twice: f64 = 2 * a;
        minimize twice^2
    };
}
