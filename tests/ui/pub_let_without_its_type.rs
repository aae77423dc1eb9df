use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        pub let curve = [a * t for t in 0..3];
        minimize a^2
    };
}
