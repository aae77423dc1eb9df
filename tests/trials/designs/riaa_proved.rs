// A passive RIAA network with a 47 nF capacitor from 20 Hz to 20 kHz, with 1% on its capacitors, proved. Value: SLSQP on a fine grid.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var r1 in 1e3..=1e6 = 47e3, r2 in 1e3..=1e6 = 6.8e3, c2 in 1e-9..=100e-9 = 15e-9;
        let h(s, c1, c2) = 1 / (1 + r1 * (s * c2 + 1 / (r2 + 1 / (s * c1))));
        let riaa(s) = (1 + s * 318e-6) / ((1 + s * 3180e-6) * (1 + s * 75e-6));
        minimize max(abs(db(h(1i * TAU * f, 47e-9 * a, c2 * b) / riaa(1i * TAU * f))) for f in interval(20, 20e3) for a in [0.99, 1.01] for b in [0.99, 1.01])
    };
    let s = Solver::new().prove(true).solve(&problem)?;
    assert!((s.objective() / 0.08625318 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}
