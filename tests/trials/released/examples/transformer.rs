//! A three-section quarter-wave transformer that matches 1 Ω to 10 Ω over a 100% band. The
//! reflection comes from an ordinary Rust function with complex numbers.

use minimax::Complex;
use minimax::prelude::*;
use std::f64::consts::FRAC_PI_2;

/// The squared reflection at the source. Lengths are in quarter waves at the frequency 1.
fn reflection<D: Real>(impedances: &[D], lengths: &[D], load: f64, frequency: f64) -> D {
    let mut seen = Complex::from(D::from(load));
    for (&line, &length) in impedances.iter().zip(lengths).rev() {
        let (sin, cos) = (length * FRAC_PI_2 * frequency).sin_cos();
        let j_sin = Complex::new(D::from(0.0), sin);
        seen = (seen * cos + j_sin * line) / (j_sin * seen / line + cos);
    }
    let source = D::from(1.0);
    ((seen - source) / (seen + source)).norm_sqr()
}

minimax! {
    struct Transformer { load: f64, band: (f64, f64) }

    var impedance[3] in 1..=load = [1.5, 3, 6], length[3] in 0.5..=1.5 = [0.8, 1.2, 0.8];

    minimize max(reflected: reflection(impedance, length, load, f) for f in interval(band.0, band.1))
}

const DESIGN: Transformer = Transformer { load: 10.0, band: (0.5, 1.5) };

fn main() -> Result<(), minimax::Error> {
    let solution = DESIGN.solve()?;
    println!("{solution}\n\nWorst reflection: {:.6}", solution.objective().sqrt());
    Ok(())
}

/// The optimum is the Chebyshev transformer, whose ripple has a closed form.
#[test]
fn is_the_chebyshev_transformer() {
    let (solution, u) = (DESIGN.solve().unwrap(), 2f64.sqrt());
    let excess_loss = (10.0 - 1.0_f64).powi(2) / (4.0 * 10.0) / (4.0 * u.powi(3) - 3.0 * u).powi(2);
    assert!((solution.objective() - excess_loss / (1.0 + excess_loss)).abs() < 1e-8);
    assert!(solution.vars().length.iter().all(|length| (length - 1.0).abs() < 1e-4));
}
