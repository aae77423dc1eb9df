// A linear least-squares fit with one redundant column is convex and has the least value 1.05.
use minimax::prelude::*;

fn main() {
    let points = [(1.0, 2.0), (2.0, 2.5), (3.0, 4.5), (4.0, 4.0)];
    let fit = minimax! {
        var a, b, c;
        minimize sum((a + b * t + c * (1 + t) - y)^2 for (t, y) in points)
    };
    let solution = fit.solve().unwrap();
    assert!((solution.objective() - 1.05).abs() < 1e-7, "{solution}");
}
