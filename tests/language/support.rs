use minimax::Problem;

/// The value of a formula with no unknowns.
macro_rules! value {
    ($($formula:tt)*) => {
        minimax::Problem::evaluator(&minimax::minimax! { var unused; minimize unused + ($($formula)*) })
            .and_then(|mut evaluator| evaluator.objective(&[0.0]))
            .unwrap()
    };
}

pub(crate) use value;

pub fn objective_at(problem: &impl Problem, x: &[f64]) -> f64 {
    problem.evaluator().unwrap().objective(x).unwrap()
}

#[track_caller]
pub fn assert_optimum(problem: &impl Problem, expected: f64) {
    let found = problem.solve().unwrap().objective();
    assert!(
        (found - expected).abs() <= 1e-7 * expected.abs().max(1.0),
        "{found} is not {expected}"
    );
}
