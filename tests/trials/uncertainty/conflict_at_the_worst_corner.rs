// A fixed LC filter fails its stop band at 5% tolerance, and the conflict names the worst corner. Value: NumPy on the eight corners.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let built = [1.628, 1.09, 1.628];
    let error = minimax! {
        var p[3] in built..=built = built;
        let z(w, a, c, b) = complex(2 - w^2 * c * (a + b), w * (a + b + c) - w^3 * a * b * c);
        let loss(w, d) = db(z(w, p[0] * (1 + 0.05 * d[0]), p[1] * (1 + 0.05 * d[1]), p[2] * (1 + 0.05 * d[2])) / 2);
        minimize p[0] + p[2]
        s.t. pass: loss(w, d) <= 1.5 for w in interval(0, 1) for d[3] in interval(-1, 1),
             stop: loss(2.5, d) >= 25 for d[3] in interval(-1, 1)
    }.solve().unwrap_err();
    let off = error.conflicts().iter().map(|row| row.violation()).fold(0.0, f64::max);
    assert!((off - 0.48951141).abs() < 1e-6, "{:?} {error}", error.best());
    Ok(())
}
