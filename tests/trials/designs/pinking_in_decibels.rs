// Two zeros and three poles follow a slope of 10 dB a decade. Value: SLSQP from two starts.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var gain, zero[2] in 1.. = [200, 2000], pole[3] in 1.. = [50, 600, 8000];
        let h(w) = prod(1 + 1i * w / z for z in zero) / prod(1 + 1i * w / p for p in pole);
        minimize max(abs(gain + 20 * log10(abs(h(w))) + 10 * log10(w / 20)) for w in geomspace(20, 2e4, 120))
    };
    let s = problem.solve()?;
    assert!((s.objective() / 0.4894092412 - 1.0).abs() < 1e-6, "{s}");
    Ok(())
}
