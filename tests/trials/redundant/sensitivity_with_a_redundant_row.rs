// The answer is linear in the right side, so the prediction is exact, also when one row is the sum of the others.
use minimax::prelude::*;

minimax! {
    struct Nearest { a: [[f64; 3]; 3], b: [f64; 3], c: [f64; 3] }
    var x[3];
    minimize sum((x[j] - c[j])^2 for j in 0..3)
    s.t. sum(a[i][j] * x[j] for j in 0..3) == b[i] for i in 0..3
}

fn main() {
    let a = [[-3.0, -2.0, -3.0], [1.0, 2.0, -3.0], [-2.0, 0.0, -6.0]];
    let through = |x: [f64; 3]| Nearest {
        a,
        b: a.map(|row| row.iter().zip(x).map(|(a, x)| a * x).sum()),
        c: [-3.0, -1.0, 2.0],
    };
    let (model, changed) = (through([-2.0, -1.0, -1.0]), through([-2.0 + 1e-3, -1.0, -1.0]));
    let (old, new) = (model.solve().unwrap(), changed.solve().unwrap());
    let predicted = old.sensitivity(&changed).unwrap();
    for j in 0..3 {
        let (found, change) = (predicted.x()[j], new.x()[j] - old.x()[j]);
        assert!((found - change).abs() < 1e-3 * change.abs(), "x[{j}]: {found} for {change}");
    }
}
