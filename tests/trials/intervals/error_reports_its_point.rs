// An error's best point carries the worst case of that point over the whole interval.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var a[3] = [1, 2, 3], b[3] in 0.. = [0.1, 1, 3];
        minimize max(abs(sum(a[k] * exp(-b[k] * t) for k in 0..3) - 1 / t) for t in interval(1, 100))
    };
    for limit in [1, 3, 6, 10, 15] {
        let Err(e) = Solver::new().max_iterations(limit).solve(&problem) else { continue };
        let best = e.best().ok_or("no point")?;
        let x = best.x();
        let gap = |t: f64| ((0..3).map(|k| x[k] * (-x[3 + k] * t).exp()).sum::<f64>() - 1.0 / t).abs();
        let worst = (0..=100_000).map(|i| gap(100f64.powf(i as f64 / 1e5))).fold(0.0, f64::max);
        assert!((best.objective() / worst - 1.0).abs() < 1e-3, "{limit}: {} but really {worst}", best.objective());
    }
    Ok(())
}
