// Ten populations in three groups with the least spread. Value: HiGHS.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut seed = 1u64;
    let mut rnd = || {
        seed = seed * 48271 % 2147483647;
        seed as f64 / 2147483647.0
    };
    let value: Vec<f64> = (0..10).map(|_| (1.0 + 400000.0 * rnd()).floor()).collect();
    let problem = minimax! {
        var x[10][3]: integer in 0..=1;
        let load(j) = sum(value[i] * x[i][j] for i in 0..10);
        minimize max(load(j) for j in 0..3) - min(load(j) for j in 0..3)
        s.t. sum(x[i]) == 1 for i in 0..10
    };
    let s = problem.solve()?;
    assert!((s.objective() / 13355.0 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
