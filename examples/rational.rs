//! The best rational approximation of degree (2, 2) to `exp` on [-1, 1].

use minimax::prelude::*;

minimax! {
    struct Rational { degree: usize }

    // The denominator's constant is 1, since only the ratio matters.
    var p[degree + 1] = 1, q[degree];
    let above(t) = sum(p[k] * t^k for k in 0..=degree);
    let below(t) = 1 + sum(q[k] * t^(k + 1) for k in 0..degree);

    // No row is needed to keep a pole out of the interval.
    minimize max(error: abs(above(t) / below(t) - exp(t)) for t in interval(-1, 1))
}

fn main() -> Result<(), minimax::Error> {
    let solution = Rational { degree: 2 }.solve()?;
    println!("{solution}");
    Ok(())
}

/// By Chebyshev's theorem, an error that alternates six times is the least possible.
#[test]
fn the_error_alternates_at_its_known_size() {
    let solution = Rational { degree: 2 }.solve().unwrap();
    let RationalVars { p, q } = solution.vars();
    let error =
        |t: f64| (p[0] + p[1] * t + p[2] * t * t) / (1.0 + q[0] * t + q[1] * t * t) - t.exp();
    let errors: Vec<f64> = solution.terms().map(|peak| error(peak.position().unwrap())).collect();
    assert_eq!(errors.len(), 6);
    assert!(errors.windows(2).all(|pair| (pair[0] + pair[1]).abs() < 1e-11));
    assert!((errors[0].abs() - 8.689_991e-5).abs() < 1e-11, "{errors:?}");
}
