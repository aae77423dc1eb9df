//! An equiripple low-pass filter, specified over its whole bands and not on a grid.
//!
//! With `--features plot` it also writes `lowpass.svg`.

use minimax::prelude::*;

minimax! {
    /// A linear-phase filter of `2 * half - 1` taps. The band edges are in radians a sample.
    struct Lowpass { half: usize, pass: f64, stop: f64, stop_weight: f64 }

    var h[half];
    let gain(w) = h[0] + 2 * sum(h[k] * cos(k * w) for k in 1..half);

    minimize max(
        ripple: abs(gain(w) - 1) for w in interval(0, pass),
        leak: stop_weight * abs(gain(w)) for w in interval(stop, PI),
    )
}

const DESIGN: Lowpass = Lowpass { half: 16, pass: 0.9, stop: 1.4, stop_weight: 10.0 };

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let solution = DESIGN.solve()?;
    println!("{solution}\n");
    let (ripple, leak) = (solution.objective(), solution.objective() / DESIGN.stop_weight);
    println!(
        "Pass band within {:.3} dB, stop band below {:.1} dB",
        20.0 * (1.0 + ripple).log10(),
        20.0 * leak.log10()
    );
    #[cfg(feature = "plot")]
    std::fs::write("lowpass.svg", solution.plot_terms(&["ripple", "leak"])?)?;
    Ok(())
}

/// The expected values are those of SciPy's `signal.remez` with a grid density of 4,096.
#[test]
fn agrees_with_the_remez_exchange() {
    let solution = DESIGN.solve().unwrap();
    assert!((solution.objective() - 0.0170321527).abs() < 1e-8);
    assert!((solution.vars().h[0] - 0.3534500290).abs() < 1e-8);
}
