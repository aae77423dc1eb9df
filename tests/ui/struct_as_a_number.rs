use minimax::prelude::*;

struct Run {
    cost: f64,
}

fn run(x: f64) -> Run {
    Run { cost: x * x }
}

fn main() {
    let _ = minimax! {
        var x;
        minimize sum(opaque(run(x)))
    };
}
