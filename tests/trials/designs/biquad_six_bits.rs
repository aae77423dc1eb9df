// A stable biquad in thirty-seconds follows a 6 dB peak at 3 kHz, at 48 kHz. Value: every choice near it tried.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var b[3]: integer in -64..=63 = [32, 0, 0], a1: integer in -63..=63, a2: integer in -31..=31;
        let z(f) = exp(-1i * TAU * f / 48e3);
        let h(f) = (b[0] + b[1] * z(f) + b[2] * z(f)^2) / (32 + a1 * z(f) + a2 * z(f)^2);
        let wanted(x) = db(1 - x^2 + 1i * x * sqrt(2)) - db(1 - x^2 + 1i * x / sqrt(2));
        minimize max(abs(db(h(f)) - wanted(f / 3e3)) for f in geomspace(100, 20e3, 40))
        s.t. stable: abs(a1) <= 31 + a2
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.36031039 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}
