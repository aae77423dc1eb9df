//! Intervals that are wide, infinite, singular or several, and proofs over them.

mod approximations;
mod boxes;
mod ends;
mod proofs;

use minimax::{Error, ErrorKind, Solution};

#[track_caller]
fn assert_reaches<V>(result: Result<Solution<V>, Error>, expected: f64) -> Solution<V> {
    let solution = result.unwrap_or_else(|error| panic!("{error}"));
    let error = (solution.objective() - expected).abs();
    assert!(error <= 1e-7 * expected.abs(), "{expected} is expected: {solution}");
    solution
}

#[track_caller]
fn assert_fails<V>(result: Result<Solution<V>, Error>, kind: ErrorKind, words: &[&str]) -> Error {
    let error = result.map(|solution| solution.to_string()).expect_err("it should fail");
    assert!(
        error.kind() == kind && words.iter().all(|word| error.to_string().contains(word)),
        "{error:?}"
    );
    error
}
