//! The loosest tolerances that a design can afford: a regulator's feedback divider, whose output must stay within
//! its limits at every temperature. The parts seldom all miss at once, so their errors lie in a ball.

use minimax::prelude::*;

minimax! {
    /// Volts, and the reference's drift for each kelvin. `misses` is the radius of the ball, in tolerances.
    struct Divider { limits: [f64; 2], reference: f64, drift: f64, misses: f64 }

    // A part's price falls with its tolerance: those of the two resistors, and that of the reference.
    var upper in 1e3..=1e6 = 1e4, tolerance[3] in 1e-4..=0.1 = 1e-3;
    let price = [0.002, 0.002, 0.01];
    let part(nominal, k, d) = nominal * (1 + tolerance[k] * d[k]);
    let output(celsius, d) = part(reference * (1 + drift * (celsius - 25)), 2, d) * (1 + part(upper, 0, d) / part(1e4, 1, d));

    minimize sum(price[k] / tolerance[k] for k in 0..3)
    s.t. volts: limits[0] <= output(celsius, d) <= limits[1]
        for celsius in interval(-40, 85) for d[3] in interval(-1, 1) if norm(d) <= misses
}

const DESIGN: Divider = Divider { limits: [3.2, 3.4], reference: 1.2, drift: 1e-4, misses: 1.2 };

fn main() -> Result<(), minimax::Error> {
    let likely = DESIGN.solve()?;
    println!("{likely}\n");
    let any = Divider { misses: 3f64.sqrt(), ..DESIGN }.solve()?;
    println!(
        "Parts for the whole box would cost {:.0}% more",
        100.0 * (any.objective() / likely.objective() - 1.0)
    );
    Ok(())
}

/// The optimum is that of SciPy's SLSQP, with the worst cases from inner solves at the two extreme temperatures.
#[test]
fn agrees_with_nested_solves() {
    assert!((DESIGN.solve().unwrap().objective() - 0.92187543).abs() < 1e-6);
}
