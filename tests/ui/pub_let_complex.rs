use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        pub let turned = 1i * a;
        minimize a^2
    };
}
