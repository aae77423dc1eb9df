// A 15-tap filter with its mask in dB and no start. Value: HiGHS on 15,000 frequencies.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let s = minimax! {
        var h[8];
        let gain(w) = sum(h[k] * cos(k * w) for k in 0..8);
        minimize max(db(gain(w)) for w in interval(1.6, PI))
        s.t. pass: -0.1 <= db(gain(w)) <= 0.1 for w in interval(0, 1.047)
    }.solve()?;
    assert!((s.objective() + 20.476976).abs() < 1e-4, "{}", s.objective());
    Ok(())
}
