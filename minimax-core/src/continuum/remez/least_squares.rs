//! The design that brings the bands' rows nearest to 0 in the mean square.

use super::load_gradient;
use super::ripples::Piece;
use crate::linalg::blocked::add_squares;
use crate::linalg::{axpy, cholesky, dot, solve_lower, solve_lower_transposed, zeros};
use crate::model::instance::Model;

/// Every so many samples are fitted, as far as that leaves this many for each unknown.
const SAMPLES_PER_UNKNOWN: usize = 2;
/// An equality counts as this many terms of the same slope.
const EQUALITY_WEIGHT: f64 = 1e4;
/// The normal equations keep a few digits while no pivot is below this share of its diagonal entry.
const LEAST_PIVOT: f64 = 1e-11;

/// Moves the start there by one Gauss-Newton step. Returns a unit for each unknown, and one for the
/// terms, in which the terms' slopes are about 1.
pub(super) fn fit(scan: &mut Model, pieces: &[Piece]) -> Option<Vec<f64>> {
    let (shape, n, values) = (scan.shape, scan.shape.unknowns, scan.start_values());
    let mut blocks: Vec<&Piece> = pieces.iter().filter(|piece| piece.is_aim).collect();
    blocks.dedup_by_key(|piece| piece.band);
    let samples: usize = blocks.iter().map(|piece| piece.samples).sum();
    (samples > 0).then_some(())?;
    let stride = (samples / (SAMPLES_PER_UNKNOWN * n)).max(1);
    let rows_of = |piece: &&Piece| {
        let (first, width) = (piece.block().start, piece.stride);
        let chosen = (0..piece.samples).step_by(stride);
        chosen.flat_map(move |k| first + k * width..first + (k + 1) * width)
    };
    let rows: Vec<usize> = blocks.iter().flat_map(rows_of).chain(shape.equality_rows()).collect();

    scan.functions.prepare(&scan.start);
    let (mut gradients, mut weights) = (Vec::with_capacity(rows.len() * n), Vec::new());
    let (mut step, mut gradient, mut steepest) = (zeros(n), zeros(n), 0.0f64);
    let (terms, constraints): (Vec<usize>, _) =
        rows.into_iter().partition(|&row| shape.is_term(row));
    for row in terms.into_iter().chain(constraints) {
        load_gradient(scan, row, &mut gradient);
        let size = dot(&gradient, &gradient);
        let weight = match row {
            _ if shape.is_term(row) => 1.0,
            _ if size == 0.0 => 0.0,
            _ if shape.is_equality(row) => EQUALITY_WEIGHT * steepest / size,
            _ => steepest / size,
        };
        steepest = if shape.is_term(row) { steepest.max(size) } else { steepest };
        axpy(-weight * values[row], &gradient, &mut step);
        // The two sides of an `abs` share a square, which halves the work.
        let is_opposite = |last: &[f64]| last.iter().zip(&gradient).all(|(a, b)| *a == -b);
        match (gradients.rchunks_exact(n).next(), weights.last_mut()) {
            (Some(last), Some(shared)) if is_opposite(last) => *shared += weight,
            _ => {
                gradients.extend_from_slice(&gradient);
                weights.push(weight);
            }
        }
    }
    let mut gram = zeros(n * n);
    add_squares(&mut gram, n, &gradients, &weights, &mut Vec::new());
    let diagonal: Vec<f64> = gram.iter().step_by(n + 1).copied().collect();
    cholesky(&mut gram, n, |j, pivot| pivot > LEAST_PIVOT * diagonal[j]).then_some(())?;
    solve_lower(&gram, n, &mut step);
    solve_lower_transposed(&gram, n, &mut step);
    axpy(1.0, &scan.start, &mut step);
    scan.start_from(&step);
    let count = weights.len() as f64;
    Some(diagonal.iter().map(|square| (count / square).sqrt()).chain([1.0]).collect())
}
