//! Kinks that are choices between pieces.

#[path = "../support/assertions.rs"]
mod assertions;

mod corners;
mod designs;
mod enumeration;

use minimax::{Problem, Solution, Vars};

#[track_caller]
fn assert_reaches<V: Vars>(model: &impl Problem<Vars = V>, expected: f64) -> Solution<V> {
    let solution = model.solve().unwrap_or_else(|error| panic!("{error}"));
    let error = (solution.objective() - expected).abs();
    assert!(error <= 1e-7 * expected.abs() + 1e-12, "{expected} is expected: {solution}");
    solution
}
