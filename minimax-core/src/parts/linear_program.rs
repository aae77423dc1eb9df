//! The true linear programs, through good_lp: least violation of linearised constraints.

use crate::driver::halt::Halt;
use crate::driver::run::Run;
use good_lp::{
    DualValues, Expression, ProblemVariables, Solution, SolutionWithDual, SolverModel, variable,
};

/// A step, and the violation that the linearised rows have after it.
#[derive(Debug)]
pub(crate) struct LeastViolation {
    pub step: Vec<f64>,
    pub violation: f64,
    /// The rows that hold the violation up.
    pub binding: Vec<usize>,
    /// Whether the multipliers prove, without trust in the solver, that no step does much better.
    proven: bool,
}

/// Picks a short step among equally good ones.
const RELUCTANCE: f64 = 1e-4;

fn linear_rows(run: &Run) -> Vec<usize> {
    run.model.shape.constraints().filter(|&row| run.model.task.functions.is_linear(row)).collect()
}

/// A proof that no point within the bounds meets the linear rows, if there is one.
pub(crate) fn refute_linear_rows(run: &mut Run) -> Result<Option<LeastViolation>, Halt> {
    let Some(outcome) = least_violation(run, linear_rows(run), f64::INFINITY, 0.0)? else {
        return Ok(None);
    };
    let tolerated = outcome
        .binding
        .iter()
        .map(|&row| run.check.row_allowance(&mut run.model, &run.point, row))
        .fold(0.0, f64::max);
    Ok(Some(outcome).filter(|outcome| outcome.proven && outcome.violation > 100.0 * tolerated))
}

/// A short step that meets the linear rows, or comes nearest. `None` if they are met already.
pub(crate) fn meet_linear_rows(run: &mut Run) -> Result<Option<LeastViolation>, Halt> {
    least_violation(run, linear_rows(run), f64::INFINITY, RELUCTANCE)
}

/// The restoration step: least violation of all linearised constraints within a box.
pub(crate) fn restoration_step(run: &mut Run, radius: f64) -> Result<Option<LeastViolation>, Halt> {
    least_violation(run, run.model.shape.constraints().collect(), radius, RELUCTANCE)
}

/// With `reluctance`, each unit of step costs that share of the violation it could remove.
fn least_violation(
    run: &mut Run,
    mut rows: Vec<usize>,
    radius: f64,
    reluctance: f64,
) -> Result<Option<LeastViolation>, Halt> {
    let (model, point) = (&mut run.model, &run.point);
    let (shape, n) = (model.shape, model.shape.unknowns);
    let excess = |row: usize| shape.excess(row, point.values[row]);
    rows.sort_by(|&a, &b| excess(b).total_cmp(&excess(a)));
    // Leaving rows out can only hide a contradiction, never make one.
    rows.truncate(50 * n + 500);
    let Some(&worst) = rows.first().filter(|&&row| excess(row) > 0.0) else { return Ok(None) };
    // In these units the worst row has value 1 and slope about 1, which suits the solver's tolerances.
    let (height, slope) = (excess(worst), model.slot(worst).size);
    let length = (height / slope).min(radius);
    let length = if length.is_finite() { length } else { 1.0 };

    let mut variables = ProblemVariables::new();
    let level = variables.add(variable().min(0.0));
    let room = |j: usize| {
        let far = |room: f64| if room.abs() > 1e9 { room * f64::INFINITY } else { room };
        (
            far((model.lower[j] - point.x[j]).max(-radius) / length),
            far((model.upper[j] - point.x[j]).min(radius) / length),
        )
    };
    let room: Vec<(f64, f64)> = (0..n).map(room).collect();
    let step: Vec<_> =
        room.iter().map(|&(lo, hi)| variables.add(variable().min(lo).max(hi))).collect();
    let sizes = variables.add_vector(variable(), if reluctance > 0.0 { n } else { 0 });
    let cost = reluctance * (slope * length / height) / n as f64;
    let objective = level + cost * sizes.iter().sum::<Expression>();
    let mut program = variables.minimise(objective).using(good_lp::clarabel);
    program.settings().time_limit(model.deadline.seconds_left());
    for (&size, &step) in sizes.iter().zip(&step) {
        program.add_constraint((step - size).leq(0.0));
        program.add_constraint((-step - size).leq(0.0));
    }
    let mut constraints = Vec::new();
    for &row in &rows {
        let (slot, mut linear) = (model.load(row), Expression::from(point.values[row] / height));
        model.jacobian.for_each(slot, |j, value| {
            if value != 0.0 {
                linear.add_mul(value * length / height, step[j]);
            }
        });
        for sign in [1.0, -1.0].into_iter().take(1 + usize::from(shape.is_equality(row))) {
            constraints.push((
                row,
                sign,
                program.add_constraint((sign * linear.clone() - level).leq(0.0)),
            ));
        }
    }
    let solved = program.solve();
    model.check_faults()?;
    let Ok(mut solution) = solved else { return Ok(None) };
    let step: Vec<f64> = step.iter().map(|&variable| solution.value(variable) * length).collect();
    let violation = rows.iter().fold(0.0, |most: f64, &row| {
        let slot = model.load(row);
        most.max(shape.excess(row, point.values[row] + model.jacobian.dot(slot, &step)))
    });

    // Farkas's lemma: the weighted rows must add up to one that no step within the bounds can meet.
    let duals = solution.compute_dual();
    let (mut binding, mut bound, mut sum, mut mass) = (Vec::new(), 0.0, vec![0.0; n], vec![0.0; n]);
    let weights: Vec<f64> =
        constraints.iter().map(|(_, _, constraint)| duals.dual(constraint.clone()).abs()).collect();
    for ((row, sign, _), &weight) in constraints.iter().zip(&weights) {
        let slot = model.load(*row);
        let weight =
            if weight > 1e-6 * crate::linalg::max_abs(&weights) { sign * weight } else { continue };
        binding.push(*row);
        bound += weight * point.values[*row];
        model.jacobian.for_each(slot, |j, value| {
            (sum[j], mass[j]) = (sum[j] + weight * value, mass[j] + (weight * value).abs())
        });
    }
    for j in (0..n).filter(|&j| sum[j] != 0.0) {
        let reach = length * if sum[j] > 0.0 { room[j].0 } else { room[j].1 };
        bound += sum[j] * if sum[j].abs() <= 1e-9 * mass[j] { step[j] } else { reach };
    }
    Ok(Some(LeastViolation {
        step,
        violation,
        binding,
        proven: bound > 0.5 * violation && violation > 1e-6 * height,
    }))
}
