use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var p[2][2]: symmetric;
        minimize trace(p)
    };
}
