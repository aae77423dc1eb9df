// Thirty jobs of whole minutes on four equal machines. Value: HiGHS, and a quarter of the total rounded up.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut seed = 1u64;
    let mut rnd = || {
        seed = seed * 48271 % 2147483647;
        seed as f64 / 2147483647.0
    };
    let value: Vec<f64> = (0..30).map(|_| (1.0 + 60.0 * rnd()).floor()).collect();
    let problem = minimax! {
        var x[30][4]: integer in 0..=1;
        let load(j) = sum(value[i] * x[i][j] for i in 0..30);
        minimize max(load(j) for j in 0..4)
        s.t. sum(x[i]) == 1 for i in 0..30
    };
    let s = problem.solve()?;
    assert!((s.objective() / 270.0 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
