// The report of a given design, with no solve, although it breaks a row. Value: 1 / (c sqrt(1 - c^2 / 4)) with c = 0.01, less 50.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let model = minimax! { var c in 0.001..=1; minimize c s.t. peak: 1 / hypot(1 - w^2, c * w) <= 50 for w in interval(0, 7) };
    let report = model.check([0.01])?;
    println!("{report}");
    assert!((report.violation() - 50.00125002).abs() < 1e-6);
    Ok(())
}
