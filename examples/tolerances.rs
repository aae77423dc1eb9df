//! Centring a circuit over all its tolerances: an RC low-pass filter with a load, whose gain must
//! follow a target over a band, whatever the parts and the load do within their limits.

use minimax::prelude::*;

minimax! {
    /// Ohms, farads and hertz. Each tolerance is a share of the nominal value: of the resistor, and
    /// of the capacitor.
    struct Rolloff { corner: f64, tolerances: [f64; 2], loads: [f64; 2], least_resistance: f64 }

    var resistor in least_resistance..=1e6 = 1e4, capacitor in 0.. = 1e-8, boost = 1;
    let r(share) = resistor * (1 + tolerances[0] * share);
    let c(share) = capacitor * (1 + tolerances[1] * share);
    let gain(f, r, c, load) = boost / hypot(1 + r / load, TAU * f * r * c);

    minimize max(
        error: abs(gain(f, r(d[0]), c(d[1]), load) - 1 / hypot(1, f / corner))
            for f in interval(corner / 100, 100 * corner)
            for d[2] in interval(-1, 1)
            for load in interval(loads[0], loads[1])
    )
}

const DESIGN: Rolloff =
    Rolloff { corner: 1e3, tolerances: [0.01, 0.1], loads: [1e4, 1e6], least_resistance: 470.0 };

fn main() -> Result<(), minimax::Error> {
    let solution = DESIGN.solve()?;
    println!("{solution}\n");
    let price = -solution.bound_multipliers()[0];
    println!("Driving 100 ohms less would lower the error by {:.4}", 100.0 * price);
    Ok(())
}

/// The gain falls with both parts and rises with the load, so at each frequency two corners are the
/// worst. The optimum is that of SciPy's SLSQP on those, at 20,001 frequencies.
#[test]
fn agrees_with_a_solve_on_the_corners() {
    assert!((DESIGN.solve().unwrap().objective() - 0.0476525633).abs() < 1e-8);
}
