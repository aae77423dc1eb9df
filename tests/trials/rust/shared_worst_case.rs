// Two models share a worst case that is kept in a Rust function. Value: by hand, a third.
use minimax::prelude::*;

fn misfit<D: Real>(x: &[D]) -> D {
    (x[0] - 1.0).abs().max((x[1] - 1.0).abs()).max((x[0] + x[1] - 3.0).abs())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let best = minimax! { var x[2]; minimize misfit(x) }.solve().map_err(|e| e.to_string())?;
    let least = minimax! { var x[2]; minimize x[0] s.t. misfit(x) <= 0.5 }.solve().map_err(|e| e.to_string())?;
    assert!((best.objective() - 1.0 / 3.0).abs() < 1e-7 && (least.objective() - 1.0).abs() < 1e-7);
    Ok(())
}
