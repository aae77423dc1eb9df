// CIELAB's lightness, smooth and in two pieces as the standard prints it. Value: by hand, half way between 10 and 30.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let s = minimax! {
        var y = 1;
        let f(t) = if t > 216 / 24389 { cbrt(t) } else { (24389 / 27 * t + 16) / 116 };
        minimize max(abs(116 * f(y) - 16 - want) for want in [10, 30])
    }.solve()?;
    assert!((s.objective() - 10.0).abs() < 1e-6, "{s}");
    Ok(())
}
