// An even-length symmetric filter is zero at pi for any taps, so that row changes nothing. Value: HiGHS without it.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var h[4];
        let gain(w) = sum(h[k] * cos((k + 0.5) * w) for k in 0..4);
        minimize max(abs(gain(w) - 1) for w in linspace(0, 1, 40), abs(gain(w)) for w in linspace(1.8, PI, 40))
        s.t. gain(PI) == 0
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.06269054451 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
