// A Rust function returns a struct of named results. Value: by hand, at gain 1.
use minimax::prelude::*;

struct Response<D> { rise: D, peak: D }
fn respond<D: Real>(gain: D) -> Response<D> {
    Response { rise: gain.recip(), peak: gain * gain }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let s = minimax! { var gain in 0.1.. = 2; let r = respond(gain); minimize max(r.rise, r.peak) }.solve()?;
    assert!((s.objective() - 1.0).abs() < 1e-7, "{s}");
    Ok(())
}
