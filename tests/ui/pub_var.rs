use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        pub var b;
        minimize a^2 + b^2
    };
}
