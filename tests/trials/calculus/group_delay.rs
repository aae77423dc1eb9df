// An all-pass section whose group delay lies midway between two others at 0. Value: the delay there is (1 - a) / (1 + a).
use minimax::math::*;
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let s = minimax! {
        var a in -0.9..=0.9;
        let response(w) = (a + exp(-1i * w)) / (1 + a * exp(-1i * w));
        let delay(w) = -diff(arg(response(w)), w);
        minimize max(abs(delay(0) - want) for want in [0.25, 0.75])
        s.t. delay(w) <= 2.5 for w in interval(0, PI)
    }.solve()?;
    assert!((s.objective() - 0.25).abs() < 1e-7 && (s.vars().a - 1.0 / 3.0).abs() < 1e-6, "{s}");
    Ok(())
}
