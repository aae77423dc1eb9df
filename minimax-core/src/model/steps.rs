//! What a model can tell a search over its steps, beyond values and slopes.

use crate::lp::whole::Affine;

/// Bounds on a model over boxes of its unknowns.
pub trait Ranges {
    /// No point of the box that meets the rows has a lower objective. It is infinite if there is no such point,
    /// and NaN if some row has no value anywhere in the box.
    fn least(&mut self, lower: &[f64], upper: &[f64]) -> f64;

    /// About how many operations that takes.
    fn operations(&self) -> usize;
}

/// A model whose every curved part depends on one stepped unknown alone.
#[derive(Debug, Default)]
pub struct Separated {
    /// Their columns are the unknowns, and then the tables.
    pub rows: Vec<Affine>,
    /// Each has its unknown, and its value at each of that unknown's steps.
    pub tables: Vec<(usize, Vec<f64>)>,
}

/// All the values of an unknown, if it has few enough to list.
pub type Steps<'s> = &'s dyn Fn(usize) -> Option<Vec<f64>>;
