// A row that fixed unknowns meet to rounding does not stop a linear model. Value: by hand, z = 1.
use minimax::prelude::*;

fn main() {
    let problem = minimax! {
        var a in 0.1..=0.1, b in 0.2..=0.2, z;
        minimize z
        s.t. a + b == 0.3, z >= 1
    };
    assert!((problem.solve().unwrap().objective() - 1.0).abs() < 1e-7);
}
