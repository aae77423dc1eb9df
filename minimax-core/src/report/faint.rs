//! Rows that may be only the rounding error of data from Rust, which carry no bound on it. Such a row is solved
//! as it is written, so the user must be told when it decides the answer.

use crate::format::{Number, list};
use crate::iterate::SLOPE_ROUNDING;
use crate::linalg::zeros;
use crate::model::derivatives::SparseGradient;
use crate::model::instance::Model;

/// No rounding error of data in any usual unit is as large as this.
const LARGEST_NOISE: f64 = 1e-9;

/// Names those linear ones of `rows` in which every number is rounding beside the other rows' slopes.
pub(super) fn remark(model: &mut Model, rows: impl Iterator<Item = usize>) -> Option<String> {
    let Model { functions, shape, start, layout, .. } = model;
    let limit = |row: usize| Some(layout.sides[row.checked_sub(shape.terms)?]?.limit.abs());
    let rows: Vec<usize> = rows
        .filter(|&row| {
            limit(row).is_some_and(|limit| limit < LARGEST_NOISE) && functions.is_linear(row)
        })
        .collect();
    let mut scratch = rows.first().map(|_| SparseGradient::new(shape.unknowns))?;
    functions.prepare(start);
    let mut read = |row: usize| {
        let mut slopes = Vec::new();
        functions.gradient(start, row, &mut scratch.collector());
        scratch
            .drain(|j, slope| slopes.extend((slope != 0.0).then_some((j as usize, slope.abs()))));
        slopes
    };
    let mut faint: Vec<_> = rows.into_iter().map(|row| (row, read(row))).collect();
    faint.retain(|(_, slopes)| {
        !slopes.is_empty() && slopes.iter().all(|slope| slope.1 < LARGEST_NOISE)
    });
    let mut steepest = faint.first().map(|_| zeros(shape.unknowns))?;
    (0..shape.rows()).flat_map(read).for_each(|(j, slope)| steepest[j] = steepest[j].max(slope));
    faint.retain(|(_, slopes)| {
        slopes.iter().all(|&(j, slope)| slope <= SLOPE_ROUNDING * steepest[j])
    });
    let largest = faint.iter().flat_map(|row| &row.1).map(|slope| slope.1).reduce(f64::max)?;
    Some(format!(
        "the coefficients of {} are at most {:.2}, which may be only rounding in the data; if they are meant to be 0, make them so",
        list(faint.iter().map(|row| layout.mention_row(row.0)), 4),
        Number(largest)
    ))
}
