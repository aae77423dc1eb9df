// Least ellipsoid round a cube of side 100 at the origin, by the product of its diagonal: the ball of radius 50 sqrt 3.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let corners: Vec<[f64; 3]> = (0..8).map(|k| [0, 1, 2].map(|i| f64::from(100 * (k >> i & 1)))).collect();
    let problem = minimax! {
        var d[3] in 0.. = 1, l[3], c[3];
        let m = [[d[0], 0, 0], [l[0], d[1], 0], [l[1], l[2], d[2]]];
        maximize prod(d)
        s.t. norm(m * (p - c)) <= 1 for p in corners
    };
    let s = problem.solve()?;
    assert!((s.objective() / 1.539600718e-06 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
