// Least squares whose last column is the sum of the others. Value: the normal equations without that column.
use minimax::prelude::*;
use nalgebra::{DMatrix, DVector};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut seed = 7u64;
    let mut whole = || {
        seed = seed * 48271 % 2147483647;
        (seed % 9) as f64 - 4.0
    };
    for case in 0..300 {
        let (n, m) = (1 + case % 4, 6 + case % 5);
        let (a, b) = (DMatrix::from_fn(m, n, |_, _| whole()), DVector::from_fn(m, |_, _| whole()));
        let Some(factor) = (a.transpose() * &a).cholesky() else { continue };
        let least = (&a * factor.solve(&(a.transpose() * &b)) - &b).norm_squared();
        let s = minimax! {
            var x[n], spare;
            minimize sum((sum(a[(i, j)] * (x[j] + spare) for j in 0..n) - b[i])^2 for i in 0..m)
        }.solve()?;
        assert!((s.objective() - least).abs() < 1e-7 * (1.0 + least), "case {case}: {s}");
        assert!(s.x().iter().all(|x| x.abs() < 1e3) && s.iterations() < 20, "case {case}: {s}");
    }
    Ok(())
}
