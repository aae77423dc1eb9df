//! A three-section quarter-wave transformer that matches 1 Ω to 10 Ω over a 100% band, written with
//! the chain matrices of its lines. Lengths are in quarter waves at the frequency 1.
//!
//! With `--features plot` it also writes `transformer.svg`.

use minimax::prelude::*;

minimax! {
    struct Transformer { load: f64, band: (f64, f64) }

    var impedance[3] in 1..=load = [1.5, 3, 6], length[3] in 0.5..=1.5 = [0.8, 1.2, 0.8];
    let line(z, angle) = [[cos(angle), 1i * z * sin(angle)], [1i * sin(angle) / z, cos(angle)]];
    let section(k, f) = line(impedance[k], PI / 2 * length[k] * f);
    // The voltage and the current at the source, for 1 A in the load.
    let input(f) = section(0, f) * section(1, f) * section(2, f) * [load, 1];
    let reflection(f) = (input(f)[0] - input(f)[1]) / (input(f)[0] + input(f)[1]);

    minimize max(reflected: abs(reflection(f)) for f in interval(band.0, band.1))
}

const DESIGN: Transformer = Transformer { load: 10.0, band: (0.5, 1.5) };

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let solution = DESIGN.solve()?;
    let worst = solution.objective();
    println!("{solution}\n");
    println!(
        "Return loss {:.2} dB, VSWR {:.3}",
        -20.0 * worst.log10(),
        (1.0 + worst) / (1.0 - worst)
    );
    #[cfg(feature = "plot")]
    std::fs::write("transformer.svg", solution.plot_terms(&[])?)?;
    Ok(())
}

/// The optimum is the Chebyshev transformer, whose ripple has a closed form.
#[test]
fn is_the_chebyshev_transformer() {
    let (solution, u) = (DESIGN.solve().unwrap(), 2f64.sqrt());
    let excess_loss = (10.0 - 1.0_f64).powi(2) / (4.0 * 10.0) / (4.0 * u.powi(3) - 3.0 * u).powi(2);
    assert!((solution.objective() - (excess_loss / (1.0 + excess_loss)).sqrt()).abs() < 1e-8);
    assert!(solution.vars().length.iter().all(|length| (length - 1.0).abs() < 1e-4));
}
