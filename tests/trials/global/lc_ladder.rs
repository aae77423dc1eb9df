// A five-element 50 ohm low-pass with the least reflection to 30 MHz and 40 dB from 60 MHz. Value: the Chebyshev closed form.
use minimax::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let problem = minimax! {
        var c[3] in 1e-12..=1e-9, l[2] in 1e-9..=1e-6;
        let shunt(y) = [[1, 0], [y, 1]];
        let series(z) = [[1, z], [0, 1]];
        let chain(s) = shunt(s * c[0]) * series(s * l[0]) * shunt(s * c[1]) * series(s * l[1]) * shunt(s * c[2]);
        let port(f) = chain(1i * TAU * f) * [50, 1];
        let s11(f) = (port(f)[0] - 50 * port(f)[1]) / (port(f)[0] + 50 * port(f)[1]);
        let s21(f) = 100 / (port(f)[0] + 50 * port(f)[1]);
        minimize max(reflection: abs(s11(f)) for f in interval(0, 30e6))
        s.t. stop: db(s21(f)) <= -40 for f in interval(60e6, 300e6)
    };
    let s = Solver::new().global(true).solve(&problem)?;
    assert!((s.objective() / 0.2662579082 - 1.0).abs() < 1e-5, "{s}");
    Ok(())
}
