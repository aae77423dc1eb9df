//! Worst cases over sets, inside formulas, and between ends that move.

#[path = "../support/assertions.rs"]
mod assertions;

mod designs;
mod inner;
mod lines;
mod many;
mod moving;
mod reports;
mod shapes;
mod surveys;

use minimax::{Error, Solution};

#[track_caller]
fn assert_reaches<V>(result: Result<Solution<V>, Error>, expected: f64) -> Solution<V> {
    let solution = result.unwrap_or_else(|error| panic!("{error}"));
    let error = (solution.objective() - expected).abs();
    assert!(error <= 1e-7 * expected.abs(), "{expected} is expected: {solution}");
    solution
}

/// The worst case of a formula, as the least level above it.
macro_rules! worst {
    ($($formula_and_clauses:tt)*) => {
        minimax::minimax! { var level; minimize level s.t. above: level >= $($formula_and_clauses)* }.solve()
    };
}

use worst;
