// A linear model of three unknowns has the optimum 4, which the default finds. So should this method.
use minimax::prelude::*;

fn main() {
    let (a, b) = ([[2.0, -5.0, 4.0], [-5.0, 4.0, 4.0], [5.0, 1.0, -5.0]], [-5.0, 4.0, 4.0]);
    let problem = minimax! { var x[3] in -5..=5; minimize max(a * x + b) s.t. x[0] - x[2] == 1 };
    let solution = Solver::new().method(Method::GradientProjection).solve(&problem).unwrap();
    assert!((solution.objective() - 4.0).abs() < 1e-6, "{solution}");
}
