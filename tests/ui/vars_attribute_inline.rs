use minimax::prelude::*;

fn main() {
    let _ = minimax! {
        var a;
        #[vars(derive(Default))]
        minimize a^2
    };
}
