//! What the tests of solving assert.
#![allow(dead_code, reason = "each test program uses some")]

use minimax::prelude::*;
use minimax::{Error, Vars};

pub const PUBLISHED: [Method; 5] = [
    Method::FilterSqp,
    Method::NonmonotoneSqp,
    Method::TrustRegionFilter,
    Method::NonmonotoneFilter,
    Method::GradientProjection,
];

pub fn all_methods() -> impl Iterator<Item = Method> {
    [Method::Auto, Method::InteriorPoint].into_iter().chain(PUBLISHED)
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} to {tolerance:e}");
}

/// Asserts that every method reaches this objective, to seven digits or to 1e-7.
#[track_caller]
pub fn assert_all_reach<V: Vars>(problem: &impl Problem<Vars = V>, expected: f64) {
    for method in all_methods() {
        let found = Solver::new().method(method).solve(problem).map(|answer| answer.objective());
        let is_near = |found: &f64| (found - expected).abs() <= 1e-7 * expected.abs().max(1.0);
        assert!(found.as_ref().is_ok_and(is_near), "{method:?} gives {found:?}, not {expected}");
    }
}

/// Asserts that a solve fails in this way, with these words in its message.
#[track_caller]
pub fn assert_fails<T>(result: Result<T, Error>, kind: ErrorKind, words: &[&str]) -> Error {
    let Err(error) = result else { panic!("expected {kind:?}, and the solve succeeded") };
    assert_eq!(error.kind(), kind, "{error}");
    for word in words {
        assert!(error.to_string().contains(word), "`{word}` is not in: {error}");
    }
    error
}

/// Asserts that the default method reaches this objective, to seven digits.
#[track_caller]
pub fn assert_reaches<V: Vars>(model: &impl Problem<Vars = V>, expected: f64) -> Solution<V> {
    let solution = model.solve().unwrap_or_else(|error| panic!("{error}"));
    let error = (solution.objective() - expected).abs();
    assert!(error <= 1e-7 * expected.abs() + 1e-12, "{expected} is expected: {solution}");
    solution
}
