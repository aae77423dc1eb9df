// Zero to a complex power with a positive real part is 0, as in num-complex.
use minimax::prelude::*;
fn main() {
    let problem = minimax! { var x; minimize max((x - 1)^2 + re(s^complex(2, 1)) for s in [0, 1]) };
    assert!((problem.solve().unwrap().objective() - 1.0).abs() < 1e-8);
}
