//! The first-order conditions at a point, checked from a model's gradients alone.

#[path = "../support/nnls.rs"]
mod nnls;

use minimax::Problem;
use nalgebra::{DMatrix, DVector};

/// How much of the rows' gradients no multipliers can cancel, each weighed with its distance from
/// being active. It is relative to the steepest term, or to the objective.
pub fn residual(problem: &dyn Problem<Vars = Vec<f64>>, x: &[f64]) -> f64 {
    let mut model = problem.evaluator().unwrap();
    let (n, terms, one_sided) = (x.len(), model.terms(), model.terms() + model.inequalities());
    let values = model.values(x).unwrap().to_vec();
    let objective = values[..terms].iter().copied().fold(f64::MIN, f64::max);
    let bounds = [model.bounds().0.to_vec(), model.bounds().1.to_vec()];
    let mut at = model.at(x).unwrap();
    let gradients: Vec<_> = (0..values.len())
        .map(|row| DVector::from_column_slice(at.gradient(row).unwrap()))
        .collect();
    let size =
        gradients[..terms].iter().fold(objective.abs().max(1.0), |size, one| size.max(one.amax()));
    let mut columns = Vec::new();
    let mut add = |gradient: DVector<f64>, gap: f64, share: f64| {
        columns.push((gradient.push(gap.abs()) / size).push(share));
    };
    for (row, gradient) in gradients.into_iter().enumerate() {
        match row {
            _ if row < terms => add(gradient, objective - values[row], 1.0),
            _ if row < one_sided => add(gradient, values[row], 0.0),
            _ => [1.0, -1.0].into_iter().for_each(|sign| add(&gradient * sign, values[row], 0.0)),
        }
    }
    for (bound, sign) in bounds.iter().zip([-1.0, 1.0]) {
        for j in (0..n).filter(|&j| bound[j].is_finite()) {
            add(DVector::from_fn(n, |i, _| if i == j { sign } else { 0.0 }), x[j] - bound[j], 0.0);
        }
    }
    nnls::nonnegative_least_squares(
        &DMatrix::from_columns(&columns),
        &DVector::zeros(n + 1).push(1.0),
    )
}
