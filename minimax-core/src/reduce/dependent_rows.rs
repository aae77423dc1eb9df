//! A linear equality that is a combination of others holds whenever they do.

use super::{Presolve, Reduced, Reduction, listed};
use crate::iterate::SLOPE_ROUNDING;
use crate::linalg::rank::dependent_columns;
use crate::model::layout::Layout;
use crate::plan::may_seek_dependence;
use nalgebra::DMatrix;

pub(super) struct DependentRows(Vec<usize>);

impl Reduction for DependentRows {
    fn accepts(problem: &mut Presolve) -> Option<Self> {
        let (rows, shape) =
            (problem.linear(problem.task.shape.equality_rows()), problem.task.shape);
        (rows.len() > 1
            && may_seek_dependence(&problem.task.structure, shape.unknowns.max(rows.len() / 4)))
        .then_some(())?;
        let linear: Vec<_> = rows.iter().map(|&row| problem.read(row)).collect();
        let mut slopes = DMatrix::zeros(shape.unknowns, rows.len());
        for (k, row) in linear.iter().enumerate() {
            row.slopes.iter().for_each(|&(j, slope)| slopes[(j, k)] = slope);
        }
        // A combination whose constants do not cancel too is a contradiction, for the engines to find.
        let is_consistent = |shares: &[f64]| {
            let (sum, error) =
                linear.iter().zip(shares).fold((0.0, 0.0), |(sum, error), (row, share)| {
                    (
                        sum + share * row.constant,
                        error + share.abs() * (row.rounding + SLOPE_ROUNDING * row.constant.abs()),
                    )
                });
            f64::abs(sum) <= error
        };
        let found = dependent_columns(slopes, SLOPE_ROUNDING)
            .into_iter()
            .filter(|one| is_consistent(&one.shares));
        Some(Self(found.map(|one| rows[one.column]).collect())).filter(|found| !found.0.is_empty())
    }

    fn apply(&mut self, reduced: &mut Reduced) {
        reduced.omit(self.0.iter().copied());
    }

    fn describe(&self, layout: &Layout) -> String {
        format!(
            "left out {}, which other rows imply",
            listed(self.0.iter().map(|&row| layout.mention_row(row)))
        )
    }
}
