// A battery shaves the peak of a week of hourly loads, in watts and joules. Value: HiGHS; in kW and kWh it takes 11 iterations.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let load: Vec<f64> = (0..168).map(|h| h as f64).map(|h| 5e5 + 2e5 * (h * 0.2617994).sin() + 1e5 * (h * 7.17e-4).cos() + 5e4 * (h * h * 0.37).sin()).collect();
    let problem = minimax! {
        var charge[168] in 0..=2.5e5, drain[168] in 0..=2.5e5, stored[169] in 0..=3.6e9;
        minimize max(load[h] + charge[h] - drain[h] for h in 0..168)
        s.t. stored[h + 1] == stored[h] + 3600 * (0.95 * charge[h] - drain[h] / 0.95) for h in 0..168, stored[0] == stored[168]
    };
    let s = problem.solve()?;
    assert!((s.objective() / 673409.5438 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}
