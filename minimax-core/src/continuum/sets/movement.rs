//! How a peak can move in a set: along the conditions and the faces that hold it.

use crate::linalg::{Basis, max_abs, symmetric_eigen, zeros};
use crate::model::curvature::Curvature;
use crate::model::derivatives::Gradient;
use crate::model::instance::Model;
use crate::run::Outcome;
use nalgebra::DMatrix;

/// A row or a curvature with less than this share of the largest left is rounding.
const DEPENDENT: f64 = 1e-10;

/// The eigenvectors of the Lagrangian's Hessian on the null space of the active rows, each scaled to lower the peak by a half.
pub(super) fn directions(
    model: &mut Model,
    outcome: &Outcome,
    extent: &[f64],
) -> Option<Vec<Vec<f64>>> {
    let (shape, x, n) = (model.shape, &outcome.x, model.shape.unknowns);
    let mut weights = zeros(shape.rows());
    outcome.warm.multipliers.iter().for_each(|&(row, y)| weights[row] = y);
    model.functions.prepare(x);
    let (mut rows, mut first_term) = (Vec::new(), None::<Vec<f64>>);
    for row in (0..shape.rows()).filter(|&row| weights[row] != 0.0 || shape.is_equality(row)) {
        let mut slopes = zeros(n);
        model.functions.gradient(x, row, &mut Gradient::dense(&mut slopes));
        match &first_term {
            _ if !shape.is_term(row) => rows.push(slopes),
            Some(first) => {
                rows.push(slopes.iter().zip(first).map(|(own, first)| own - first).collect())
            }
            None => first_term = Some(slopes),
        }
    }
    // A hidden unknown's unit is what makes up for the position's in its rows.
    let reach = |row: &Vec<f64>| {
        row.iter().zip(extent).map(|(slope, unit)| (slope * unit).abs()).fold(0.0, f64::max)
    };
    let hidden_unit = |j: usize| {
        let units = rows.iter().filter(|row| row[j] != 0.0).map(|row| reach(row) / row[j].abs());
        Some(units.fold(0.0, f64::max)).filter(|unit| unit.is_normal()).unwrap_or(1.0)
    };
    let units: Vec<f64> =
        (0..n).map(|j| extent.get(j).copied().unwrap_or_else(|| hidden_unit(j))).collect();
    let held =
        (0..n).filter(|&j| outcome.bound_multipliers[j] != 0.0 || model.lower[j] == model.upper[j]);
    rows.extend(held.map(|j| (0..n).map(|k| f64::from(k == j)).collect()));
    let mut basis = Basis::new(n);
    for mut row in rows {
        row.iter_mut().zip(&units).for_each(|(slope, unit)| *slope *= unit);
        if basis.rank < n {
            basis.extend(&row, DEPENDENT * max_abs(&row));
        }
    }
    let (mut curvature, mut hessian) = (Curvature::new_dense(n), DMatrix::zeros(n, n));
    (basis.rank < n && model.functions.hessian(x, &weights, &mut curvature)).then_some(())?;
    curvature.gather();
    curvature.for_each(|i, j, value| hessian[(i.max(j), i.min(j))] += value * units[i] * units[j]);
    hessian.fill_upper_triangle_with_lower_triangle();
    let free = DMatrix::from_column_slice(n, n - basis.rank, basis.null_space());
    let eigen = symmetric_eigen(free.tr_mul(&(&hessian * &free)))?;
    let (vectors, least) = (free * eigen.eigenvectors, DEPENDENT * hessian.amax());
    let curved = vectors.column_iter().zip(&eigen.eigenvalues).filter(|(_, bend)| **bend > least);
    Some(
        curved
            .map(|(vector, bend)| {
                (0..extent.len()).map(|k| vector[k] * units[k] / bend.sqrt()).collect()
            })
            .collect(),
    )
}
