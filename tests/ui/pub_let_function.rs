use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        pub let gain(w) = a * w;
        minimize gain(2)^2
    };
}
