// Three spans take rolled sections from a catalogue: the least worst sag for 600 kg. Value: every choice tried.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let kilograms = [12.9, 15.8, 18.8, 20.4, 22.4, 26.2, 30.7, 33.7, 36.1, 42.2, 49.1];
    let inertia = [541.0, 869.0, 1317.0, 864.0, 1943.0, 2772.0, 3892.0, 1509.0, 5790.0, 8356.0, 11770.0].map(|cm4| cm4 * 1e-8);
    let span = [5.0, 7.0, 8.5f64];
    let sag = |k: usize, pick: usize| 5.0 * 4e3 * span[k].powi(4) / (384.0 * 210e9 * inertia[pick]);
    let all = (0..1331).map(|n| [n % 11, n / 11 % 11, n / 121]);
    let light = all.filter(|pick| (0..3).map(|k| span[k] * kilograms[pick[k]]).sum::<f64>() <= 600.0);
    let least = light.map(|pick| (0..3).map(|k| sag(k, pick[k])).fold(0.0, f64::max)).fold(f64::MAX, f64::min);
    let s = minimax! {
        var pick[3]: integer in 0..=10;
        minimize max(5 * 4e3 * span[k]^4 / (384 * 210e9 * inertia[pick[k]]) for k in 0..3)
        s.t. sum(span[k] * kilograms[pick[k]] for k in 0..3) <= 600
    }.solve()?;
    assert!((s.objective() / least - 1.0).abs() < 1e-9, "{s}");
    Ok(())
}
