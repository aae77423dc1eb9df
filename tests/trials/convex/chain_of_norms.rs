// A convex sum of norms along a chain of 8 points is solved. Value: Chambolle-Pock in NumPy, primal and dual agree to 1e-14.
use minimax::prelude::*;

fn main() {
    let t: Vec<[f64; 2]> = (0..8).map(f64::from).map(|i| [(i * i).sin(), (3.0 * i * i).cos()]).collect();
    let smooth = minimax! {
        var p[8][2];
        minimize sum(norm(p[i] - t[i]) for i in 0..8) + sum(norm(p[i + 1] - p[i]) for i in 0..7)
    };
    assert!((smooth.solve().unwrap().objective() - 7.437046815446).abs() < 1e-6);
}
