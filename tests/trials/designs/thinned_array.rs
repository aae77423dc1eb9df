// A symmetric line of 40 places with 28 antennas on: the lowest side lobe. Value: every choice tried.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var on[20]: integer in 0..=1;
        let beam(u) = sum(on[k] * cos(PI * (k + 0.5) * u) for k in 0..20) / 14;
        minimize max(abs(beam(u)) for u in interval(0.07, 1))
        s.t. sum(on) == 14
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.14069195 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}
