//! Judging a verdict against the planted truth. It takes nothing from the solver but the point.

use crate::smooth::Truth;
use minimax::{Error, ErrorKind, Problem, Solution};

/// What the judge allows, beside the objective's natural size and its rounding error.
pub const RELATIVE: f64 = 1e-6;
pub const ROUNDINGS: f64 = 100.0 * f64::EPSILON;

pub trait Planted: Problem<Vars = Vec<f64>> {
    /// With an optimum in the units that the solver sees.
    fn truth(&self) -> Truth;

    /// What is wrong with calling `x` optimal, if anything is.
    fn fault(&self, x: &[f64]) -> Option<String>;

    fn describe(&self) -> String;
}

#[derive(Debug)]
pub enum Judgement {
    Right,
    /// An error that claims nothing untrue.
    GaveUp(String),
    False(String),
}

pub fn judge(planted: &dyn Planted, result: &Result<Solution<Vec<f64>>, Error>) -> Judgement {
    match (result, planted.truth()) {
        (Ok(_), truth @ (Truth::Infeasible | Truth::Unbounded)) => {
            Judgement::False(format!("Ok, but it is {truth:?}"))
        }
        (Ok(solution), _) => planted.fault(solution.x()).map_or(Judgement::Right, Judgement::False),
        (Err(error), truth) => match (error.kind(), truth) {
            (ErrorKind::Infeasible, Truth::Infeasible)
            | (ErrorKind::Unbounded, Truth::Unbounded) => Judgement::Right,
            // That verdict says that it is local, and a nonconvex violation has local minima.
            (ErrorKind::Infeasible, Truth::Nonconvex) if !error.is_certain() => {
                Judgement::GaveUp(format!("{error:?}"))
            }
            (ErrorKind::Infeasible | ErrorKind::Unbounded, _) => {
                Judgement::False(format!("{truth:?}, but {error:?}"))
            }
            _ => Judgement::GaveUp(format!("{truth:?}: {error:?}")),
        },
    }
}

/// `constant + Σ a b`, as if in twice the precision (Ogita, Rump and Oishi 2005).
pub fn exact_dot(constant: f64, pairs: impl Iterator<Item = (f64, f64)>) -> f64 {
    let (mut sum, mut error) = (constant, 0.0);
    for (a, b) in pairs {
        let (product, before) = (a * b, sum);
        sum += product;
        let taken = sum - before;
        error += a.mul_add(b, -product) + ((before - (sum - taken)) + (product - taken));
    }
    sum + error
}
