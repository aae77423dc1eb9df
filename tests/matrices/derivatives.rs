//! Larger and complex matrices than the differential tests have, against differences of nalgebra's values.

use crate::differences::assert_matches;
use minimax::math::*;
use minimax::prelude::*;
use nalgebra::{DMatrix, DVector, Matrix2, Vector3};

const X: [f64; 4] = [0.3, 0.7, -0.4, 1.2];

fn entry<D: Real>(x: &[D], i: usize, j: usize) -> D {
    (x[(i + 2 * j) % 4] * (1.0 + i as f64) + x[j % 4] * x[i % 4] + j as f64).sin()
}

fn table<D: Real>(x: &[D], rows: usize, columns: usize) -> DMatrix<D> {
    DMatrix::from_fn(rows, columns, |i, j| entry(x, i, j))
}

fn turned(x: &[f64]) -> DMatrix<Complex<f64>> {
    DMatrix::from_fn(3, 3, |i, j| Complex::new(entry(x, i, j), entry(x, j, i).powi(2)))
}

#[test]
fn determinants() {
    assert_matches(&minimax! { var x[4]; minimize det(table(x, 5, 5)) }, &X, |x| {
        table(x, 5, 5).determinant()
    });
    let complex = minimax! {
        var x[4];
        let z = [[entry(x, i, j) + 1i * entry(x, j, i)^2 for j in 0..3] for i in 0..3];
        minimize im(det(z)) + 2 * re(det(z)) + re(trace(inv(z + 3 * eye(3)))) + ln(re(det(z * transpose(conj(z)) + eye(3))))
    };
    assert_matches(&complex, &X, |x| {
        let (z, unit) = (turned(x), DMatrix::identity(3, 3));
        let inverse = (&z + unit.scale(3.0)).try_inverse().unwrap();
        z.determinant().im
            + 2.0 * z.determinant().re
            + inverse.trace().re
            + (&z * z.adjoint() + unit).determinant().re.ln()
    });
}

#[test]
fn a_singular_matrix_has_a_smooth_determinant() {
    let model = minimax! { var x[4]; minimize det([[x[0], x[1], 1], [x[2], x[3], 1], [1, 1, 1]]) };
    let by_hand = |x: &[f64]| (x[0] - 1.0) * (x[3] - 1.0) - (x[1] - 1.0) * (x[2] - 1.0);
    for point in [[1.0; 4], [2.0, 3.0, 2.0, 3.0]] {
        assert_matches(&model, &point, by_hand);
    }
}

#[test]
fn eigenvalues_and_singular_values() {
    let poles =
        minimax! { var x[4]; let z = eig(table(x, 4, 4)); minimize re(z[3]) + sum(abs(z + 5)) };
    assert_matches(&poles, &X, |x| {
        let all = table(x, 4, 4).complex_eigenvalues();
        all.map(|z| z.re).max() + all.map(|z| (z + 5.0).norm()).sum()
    });
    let least =
        minimax! { var x[4]; minimize sigma_min(table(x, 4, 2)) + sigma_min(table(x, 2, 3)) };
    assert_matches(&least, &X, |x| {
        table(x, 4, 2).singular_values().min() + table(x, 2, 3).singular_values().min()
    });
    let pencil = minimax! {
        var x[4];
        let z = [[entry(x, i, j) + 1i * entry(x, j, i)^2 for j in 0..3] for i in 0..3];
        minimize min_eig(z + transpose(conj(z)), z * transpose(conj(z)) + eye(3))
    };
    assert_matches(&pencil, &X, |x| {
        let z = turned(x);
        let factor = (&z * z.adjoint() + DMatrix::identity(3, 3))
            .cholesky()
            .unwrap()
            .l()
            .try_inverse()
            .unwrap();
        (&factor * (&z + z.adjoint()) * factor.adjoint()).symmetric_eigenvalues().min()
    });
}

#[test]
fn a_rust_function_takes_the_matrix_that_it_asks_for() {
    fn corner<D: Real>(m: &DMatrix<D>, fixed: Matrix2<D>, v: &Vector3<D>, all: DVector<D>) -> D {
        m[(0, 1)] * fixed[(1, 0)] + v.z * all[0]
    }
    fn flat<'a, D: Real>(all: impl IntoIterator<Item = &'a D>) -> D {
        all.into_iter().sum()
    }
    let model = minimax! { var m[2][2]; minimize corner(m, [[1, 2], [m[1][1], 4]], [1, 2, m[1][0]], m[0]) + flat(m)^2 };
    assert_matches(&model, &X, |x| x[1] * x[3] + x[2] * x[0] + x.iter().sum::<f64>().powi(2));
}
