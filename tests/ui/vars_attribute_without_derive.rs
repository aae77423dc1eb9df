use minimax::prelude::*;

minimax! {
    #[vars(Default)]
    struct Part {}
    var a;
    minimize a^2
}

fn main() {}
