use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        pub let curve: [f64; 2] = [a, a];
        minimize a^2
    };
}
