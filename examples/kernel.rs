//! The kernel of a sine routine, as lolremez or Sollya would make it: an odd polynomial on
//! [0, π/4] with the least relative error, and a proof of that error.

use minimax::prelude::*;

minimax! {
    struct Sine { terms: usize }

    // The first coefficient is exactly 1, so that a tiny argument comes back as it is.
    var c[terms];
    let kernel(t) = t + sum(c[k] * t^(2 * k + 3) for k in 0..terms);

    minimize max(error: abs(kernel(t) / sin(t) - 1) for t in interval(0, PI / 4))
}

fn design() -> Result<Solution<SineVars>, minimax::Error> {
    Solver::new().prove(true).solve(&Sine { terms: 4 })
}

fn main() -> Result<(), minimax::Error> {
    let solution = design()?;
    println!("{solution}\n");
    if let Some(bound) = solution.proved_bound() {
        println!("// In exact arithmetic this has {:.1} correct bits on [0, π/4].", -bound.log2());
    }
    let nested = |inner: String, c: &f64| format!("{c:e} + u * ({inner})");
    let (last, rest) = solution.x().split_last().expect("there are four terms");
    let horner = rest.iter().rev().fold(format!("{last:e}"), nested);
    println!("fn sine(t: f64) -> f64 {{\n    let u = t * t;\n    t + t * u * ({horner})\n}}");
    Ok(())
}

/// The least error is that of Remez's exchange in 50 digits.
#[test]
fn the_bound_is_just_above_the_least_error() {
    let (solution, least) = (design().unwrap(), 5.1574803253224e-12);
    assert!((solution.objective() - least).abs() <= solution.accuracy());
    assert!((least..1.005 * least).contains(&solution.proved_bound().unwrap()), "{solution}");
}
