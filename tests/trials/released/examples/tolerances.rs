//! Centring a circuit over its tolerance corners: a loaded voltage divider whose output must stay
//! near 3.3 V, whatever the parts, the supply and the load do within their limits.

use minimax::prelude::*;

minimax! {
    /// Resistances are in ohms, and the tolerance is a share of the nominal value.
    struct Divider { target: f64, tolerance: f64, supplies: [f64; 2], loads: [f64; 2], most_current: f64 }

    var top in 100..=1e6 = 1e4, bottom in 100..=1e6 = 1e4;
    let ends = [1 - tolerance, 1 + tolerance];
    let output(a, b, supply, load) = supply / (1 + a * top * (1 / (b * bottom) + 1 / load));

    minimize max(
        error: abs(output(a, b, supply, load) - target)
            for a in ends for b in ends for supply in supplies for load in loads
    )
    s.t. drain: supplies[1] / (ends[0] * (top + bottom)) <= most_current
}

const DESIGN: Divider = Divider {
    target: 3.3,
    tolerance: 0.01,
    supplies: [11.8, 12.2],
    loads: [5e4, 1e6],
    most_current: 1e-3,
};

fn main() -> Result<(), minimax::Error> {
    let solution = DESIGN.solve()?;
    println!("{solution}\n");
    for drain in solution.rows() {
        println!("0.1 mA more would change the error by {:.2} mV", drain.multiplier() * 1e-4 * 1e3);
    }
    Ok(())
}

/// The load matters least when the divider draws all it may. Bisection then finds the split at
/// which the highest and the lowest corner are equally far off.
#[test]
fn agrees_with_bisection() {
    let total = 12.2 / 0.99 / 1e-3;
    let errors = |top: f64| {
        let output = |a: f64, b: f64, supply: f64, load: f64| {
            supply / (1.0 + a * top * (1.0 / (b * (total - top)) + 1.0 / load))
        };
        (output(0.99, 1.01, 12.2, 1e6) - 3.3, 3.3 - output(1.01, 0.99, 11.8, 5e4))
    };
    let (mut lo, mut hi) = (100.0, total - 100.0);
    for _ in 0..60 {
        let middle = 0.5 * (lo + hi);
        *(if errors(middle).0 > errors(middle).1 { &mut lo } else { &mut hi }) = middle;
    }
    let solution = DESIGN.solve().unwrap();
    assert!((solution.objective() - errors(lo).0).abs() < 1e-8);
    assert!((solution.vars().top / lo - 1.0).abs() < 1e-7);
}
