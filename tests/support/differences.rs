//! Derivatives by finite differences, as a reference that knows nothing of dual numbers.

use minimax::Problem;

/// A central difference of the fourth order.
fn slope(f: &dyn Fn(&[f64]) -> f64, x: &[f64], j: usize) -> f64 {
    const STEP: f64 = 1e-3;
    let at = |steps: f64| {
        let mut moved = x.to_vec();
        moved[j] += steps * STEP;
        f(&moved)
    };
    (8.0 * (at(1.0) - at(-1.0)) - (at(2.0) - at(-2.0))) / (12.0 * STEP)
}

/// Asserts that a model's only term has the value, gradient and Hessian of `f` at `x`.
#[track_caller]
pub fn assert_matches(problem: &impl Problem, x: &[f64], f: impl Fn(&[f64]) -> f64) {
    let mut evaluator = problem.evaluator().unwrap();
    assert_eq!((evaluator.terms(), evaluator.unknowns()), (1, x.len()));
    let compare = |what: String, found: f64, expected: f64, tolerance: f64| {
        let allowed = tolerance * (1.0 + expected.abs() + f(x).abs());
        assert!((found - expected).abs() <= allowed, "{what} is {found}, not {expected}");
    };
    compare("the value".into(), evaluator.values(x).unwrap()[0], f(x), 1e-12);
    let mut derivatives = evaluator.at(x).unwrap();
    let (gradient, hessian) =
        (derivatives.gradient(0).unwrap().to_vec(), derivatives.hessian(0).unwrap());
    for i in 0..x.len() {
        compare(format!("slope {i}"), gradient[i], slope(&f, x, i), 1e-7);
        for j in 0..x.len() {
            compare(
                format!("curvature {i}, {j}"),
                hessian[i][j],
                slope(&|x| slope(&f, x, i), x, j),
                1e-6,
            );
        }
    }
}
