// Entries far below the largest do not change `max_eig`.
use minimax::prelude::*;
fn main() {
    let t = 1e-100;
    let m = [[0.0, 0.0, 0.0, -1.0], [0.0, t, t, 0.0], [0.0, t, 0.0, 0.0], [-1.0, 0.0, 0.0, 0.0]];
    let found = minimax! { var s = 1; minimize max_eig(s * m) + (s - 1)^2 }.solve().unwrap();
    assert!((found.objective() - 0.75).abs() < 1e-8);
}
