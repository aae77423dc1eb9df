//! A finite problem as an engine or the verdict gets it.

use crate::analysis::Structure;
use crate::clock::Deadline;
use crate::limits::Limits;
use crate::linalg::{axpy, dot};
use crate::model::functions::Functions;
use crate::model::layout::Shape;

pub(crate) struct Task<'a> {
    pub functions: &'a mut dyn Functions,
    pub shape: Shape,
    pub structure: Structure,
    pub lower: &'a [f64],
    pub upper: &'a [f64],
    pub omitted: &'a Omitted,
    pub limits: Limits,
    pub deadline: Deadline,
}

impl Task<'_> {
    pub fn reborrow(&mut self) -> Task<'_> {
        Task { functions: &mut *self.functions, ..*self }
    }
}

/// What the reductions have taken out of a problem. Everything keeps its number.
#[derive(Debug, Default)]
pub(crate) struct Omitted {
    /// Rows that hold whenever the others do, in order. They read as constants.
    pub rows: Vec<usize>,
    /// Directions that change no row.
    pub directions: Vec<NullDirection>,
}

#[derive(Clone, Debug)]
pub(crate) struct NullDirection {
    /// The unknown that steps leave out in its place.
    pub unknown: usize,
    pub vector: Vec<f64>,
    /// Gives the share of the vector in a change, and none to the other directions.
    pub measure: Vec<f64>,
}

impl Omitted {
    pub const NOTHING: &'static Self = &Self { rows: Vec::new(), directions: Vec::new() };

    #[inline]
    pub fn has_row(&self, row: usize) -> bool {
        self.rows.binary_search(&row).is_ok()
    }

    /// Takes the null directions out of a change of the unknowns.
    #[inline]
    pub fn project(&self, change: &mut [f64]) {
        for NullDirection { vector, measure, .. } in &self.directions {
            axpy(-dot(measure, change), vector, change);
        }
    }
}

/// A point with the multipliers that are to show it optimal, all in the user's units.
#[derive(Clone, Debug, Default)]
pub(crate) struct Evidence {
    pub x: Vec<f64>,
    pub rows: Vec<(usize, f64)>,
    /// For each unknown: positive on its upper bound, and negative on its lower one.
    pub bounds: Vec<f64>,
}
