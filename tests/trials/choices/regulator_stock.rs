// A regulator holds a load step, by a plain simulator: the E12 R and C of its compensator with the least late error. Value: all 864 choices tried, in 1,728 runs.
use minimax::prelude::*;

fn step(r: f64, c: f64, load: f64) -> Vec<f64> {
    let (mut v, mut i, mut q) = (0.0, 0.0, 0.0);
    (0..2000).map(|_| {
        q += -v / 10e3 * 1e-7;
        i += (5.0 * (-v * r / 10e3 + q / c) - i) * 1e-7 / 5e-6;
        v += (i - 1.0 - v / load) * 1e-7 / 47e-6;
        v
    }).skip(300).step_by(10).collect()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let e12 = [1.0, 1.2, 1.5, 1.8, 2.2, 2.7, 3.3, 3.9, 4.7, 5.6, 6.8, 8.2];
    let rs: Vec<f64> = [1e3, 1e4].iter().flat_map(|d| e12.map(|v| v * d)).collect();
    let cs: Vec<f64> = [1e-10, 1e-9, 1e-8].iter().flat_map(|d| e12.map(|v| v * d)).collect();
    let problem = minimax! {
        var r: one_of(rs), c: one_of(cs);
        minimize max(abs(opaque(step(r, c, load))) for load in [1.0, 10.0])
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.004903018677 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}
