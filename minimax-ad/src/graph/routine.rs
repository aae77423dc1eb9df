//! Nodes that are computed together by one routine: the results of a Rust function, a choice or a function of a matrix.
//! Each has all the routine's arguments as its children.

use super::expr::Expr;
use super::poles::Poles;
use super::recorded::Run;
use crate::enclosure::Interval;
use crate::seeding::Seeds;
use minimax_core::support::Fault;
use std::rc::Rc;

/// Where a routine's derivatives come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Library,
    UsersCode,
    Differences,
}

/// Where a routine writes a weighted sum of its results' Hessians, in its arguments.
pub(crate) trait Bends {
    /// One entry of the lower triangle. A position may repeat.
    fn entry(&mut self, row: usize, column: usize, value: f64);
    /// `weight * (a bᵀ + b aᵀ) / 2`.
    fn product(&mut self, weight: f64, a: &[f64], b: &[f64]);
}

pub(crate) trait Routine {
    fn name(&self) -> &'static str;
    fn origin(&self) -> Origin;
    fn results(&self) -> usize;

    fn values(&self, room: &mut Seeds, arguments: &[f64], out: &mut [f64]);
    /// One row for each result.
    fn partials(&self, room: &mut Seeds, arguments: &[f64], out: &mut [f64]);
    fn hessian(&self, room: &mut Seeds, arguments: &[f64], weights: &[f64], out: &mut dyn Bends);

    /// Its results as operations on its arguments, if they are the same everywhere as at these.
    fn record(&self, _room: &mut Seeds, _arguments: &[f64]) -> Option<Rc<Run>> {
        None
    }

    /// Where its results lie while its arguments lie in these ranges, if it has no record.
    fn range(&self, _arguments: &[Interval]) -> Interval {
        Interval::ENTIRE
    }

    /// The same for another thread, if it is plain data.
    fn copied(&self) -> Option<Box<dyn Routine + Send>> {
        None
    }

    /// If it is the logarithm of a determinant: the lower half of that matrix, row by row, at these arguments.
    fn under_logarithm(&self, _arguments: &[Expr]) -> Option<Vec<Expr>> {
        None
    }

    /// Itself, if it is the eigenvalues of a general matrix.
    fn poles(&self) -> Option<&Poles> {
        None
    }

    /// How far a result may be off, where its partials were last taken.
    fn noise(&self, _result: usize) -> f64 {
        0.0
    }

    /// Why it has given NaN, if it has.
    fn fault(&self) -> Option<Fault> {
        None
    }
}
