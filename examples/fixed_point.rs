//! A low-pass filter with 8-bit taps: the real optimum, that optimum rounded, and the best design in
//! whole numbers, side by side.

use minimax::prelude::*;

/// The taps that differ, of a symmetric filter with `2 * HALF - 1`.
const HALF: usize = 14;
/// A tap is a whole number divided by this.
const SCALE: f64 = 256.0;
/// The band edges, in radians a sample.
const PASS: f64 = 0.9;
const STOP: f64 = 1.5;

fn gain(taps: &[f64], w: f64) -> f64 {
    (taps[0] + 2.0 * (1..HALF).map(|k| taps[k] * (k as f64 * w).cos()).sum::<f64>()) / SCALE
}

/// The two models differ only in the kind of their unknowns.
macro_rules! lowpass {
    ($($kind:tt)*) => {
        minimax! {
            var q[HALF] $($kind)* in -128..=127;
            let gain(w) = (q[0] + 2 * sum(q[k] * cos(k * w) for k in 1..HALF)) / SCALE;
            minimize max(
                ripple: abs(gain(w) - 1) for w in interval(0, PASS),
                leak: abs(gain(w)) for w in interval(STOP, PI),
            )
        }
    };
}

/// The worst error of any taps, on a fine grid.
fn worst_error(taps: &[f64]) -> f64 {
    let band = |lo: f64, hi: f64, wanted: f64| {
        (0..=20_000).map(move |k| (gain(taps, lo + (hi - lo) * k as f64 / 2e4) - wanted).abs())
    };
    band(0.0, PASS, 1.0).chain(band(STOP, std::f64::consts::PI, 0.0)).fold(0.0, f64::max)
}

fn main() -> Result<(), minimax::Error> {
    let (real, best) = (lowpass!().solve()?, lowpass!(: integer).solve()?);
    let rounded: Vec<f64> = real.x().iter().map(|tap| tap.round() + 0.0).collect();
    println!("{:>11} {:>9} {:>9} {:>9}", "tap", "real", "rounded", "best");
    for k in 0..HALF {
        println!("{k:11} {:9.3} {:9} {:9}", real.x()[k], rounded[k], best.vars().q[k]);
    }
    let errors = [real.objective(), worst_error(&rounded), best.objective()];
    println!("worst error {:9.5} {:9.5} {:9.5}", errors[0], errors[1], errors[2]);
    if let (Some(bound), Some(nodes)) = (best.lower_bound(), best.nodes()) {
        println!("\nNo whole taps do better than {bound:.5}; the search took {nodes} nodes.");
    }
    Ok(())
}

/// The expected value is the worst error of the taps that HiGHS finds on a grid of 1,500 frequencies.
#[test]
fn agrees_with_an_integer_solver() {
    let best = lowpass!(: integer).solve().unwrap();
    assert!((best.objective() / 0.011_620_784 - 1.0).abs() < 1e-5);
    assert!((worst_error(best.x()) / best.objective() - 1.0).abs() < 1e-5);
}
