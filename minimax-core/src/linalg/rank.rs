//! Columns that are combinations of the others, to within rounding.

use super::{all_finite, axpy, cholesky, dot, max_abs, norm, scale, sum_abs, zeros};
use nalgebra::DMatrix;

/// With this share of its length outside the span of the others, a column is clearly independent. Between
/// that and rounding the rank is a matter of opinion, and is left to the preconditioner.
const INDEPENDENT: f64 = 1e-6;

/// A combination of the columns that vanishes. Of those that are dependent it has only its own.
#[derive(Debug)]
pub(crate) struct Dependence {
    pub column: usize,
    pub shares: Vec<f64>,
}

/// By Gram-Schmidt with pivoting, after rows and columns are brought to one size. `rounding` is the
/// relative error of the entries. There are none unless the rank is clear.
pub(crate) fn dependent_columns(mut matrix: DMatrix<f64>, rounding: f64) -> Vec<Dependence> {
    let (height, n) = matrix.shape();
    let mut units = vec![1.0; n];
    let mut equalise = |matrix: &mut DMatrix<f64>| {
        for (mut column, unit) in matrix.column_iter_mut().zip(&mut units) {
            let length =
                Some(norm(column.as_slice())).filter(|length| length.is_normal()).unwrap_or(1.0);
            column /= length;
            *unit /= length;
        }
    };
    equalise(&mut matrix);
    let mut gram = matrix.tr_mul(&matrix);
    if !all_finite(gram.as_slice())
        || cholesky(gram.as_mut_slice(), n, |_, pivot| pivot > INDEPENDENT)
    {
        return Vec::new();
    }
    for mut row in matrix.row_iter_mut() {
        row /= row.amax().max(f64::MIN_POSITIVE);
    }
    equalise(&mut matrix);
    // Each column is followed by the shares of the first ones in it.
    let augmented = |k: usize| {
        let mut shares = zeros(n);
        shares[k] = 1.0;
        (k, [matrix.column(k).as_slice(), &shares].concat())
    };
    let mut left: Vec<(usize, Vec<f64>)> = (0..n).rev().map(augmented).collect();
    let length = |column: &(usize, Vec<f64>)| norm(&column.1[..height]);
    while let Some(best) =
        (0..left.len()).max_by(|&a, &b| length(&left[a]).total_cmp(&length(&left[b])))
    {
        if length(&left[best]) < INDEPENDENT {
            break;
        }
        let mut pivot = left.remove(best).1;
        scale(norm(&pivot[..height]).recip(), &mut pivot);
        left.iter_mut()
            .for_each(|(_, column)| axpy(-dot(&pivot[..height], column), &pivot, column));
    }
    if left.iter().any(|column| length(column) > rounding * sum_abs(&column.1[height..])) {
        return Vec::new();
    }
    let dependence = |(column, all): &(usize, Vec<f64>)| {
        let noise = rounding / INDEPENDENT * max_abs(&all[height..]);
        let share = |(share, unit): (&f64, &f64)| {
            if share.abs() > noise { share * unit / units[*column] } else { 0.0 }
        };
        Dependence {
            column: *column,
            shares: all[height..].iter().zip(&units).map(share).collect(),
        }
    };
    left.iter().rev().map(dependence).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(entry: impl Fn(f64, usize) -> f64, columns: usize) -> Vec<Dependence> {
        dependent_columns(
            DMatrix::from_fn(30, columns, |i, j| entry(1.0 + i as f64 / 30.0, j)),
            16.0 * f64::EPSILON,
        )
    }

    #[test]
    fn a_combination_is_found_in_any_units_and_involves_no_other_column() {
        let all = found(|t, j| [1e8, 1e-7 * t, t.sin(), 0.1 + 0.3 * t][j], 4);
        let [Dependence { shares, .. }] = &all[..] else { panic!("{all:?}") };
        for (share, expected) in shares.iter().zip([-1e-9, -3e6, 0.0, 1.0]) {
            assert!((share / shares[3] - expected).abs() <= 1e-12 * expected.abs(), "{shares:?}");
        }
    }

    #[test]
    fn columns_that_are_only_alike_are_left_alone() {
        assert!(found(|t, j| t.powi(j as i32), 25).is_empty());
        assert!(found(|t, j| [1.0, 1.0 + 1e-12 * t][j], 2).is_empty());
    }
}
