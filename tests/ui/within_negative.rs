use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        maximize -a^2 within -0.1 then minimize a
    };
}
