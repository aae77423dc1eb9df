// A quotient of complex numbers whose squares overflow is still found: here it is `g / 2`.
use minimax::prelude::*;

fn main() {
    let gain = minimax! {
        var g;
        let s = 1i * 1e10;
        minimize abs(g * 1e160 / (s^16 + 1e160) - 1)
    };
    let solution = gain.solve().unwrap();
    assert!((solution.vars().g - 2.0).abs() < 1e-6, "{solution}");
}
