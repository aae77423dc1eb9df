// A delay inside a Rust function, by `exp` and `norm` of a `Complex<D>`. Value: by hand, 2 sin(0.1).
use minimax::math::*;
use minimax::prelude::*;

fn miss<D: Real>(delay: D, want: f64) -> D {
    (Complex::new(D::from(0.0), delay - want).exp() - D::from(1.0)).norm()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let s = minimax! { var delay; minimize max(miss(delay, want) for want in [0.1, 0.5]) }.solve()?;
    assert!((s.objective() - 2.0 * 0.1f64.sin()).abs() < 1e-7, "{s}");
    Ok(())
}
