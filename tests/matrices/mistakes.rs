//! What only the data show.

use crate::assertions::assert_fails;
use minimax::ErrorKind::InvalidModel;
use minimax::math::*;
use minimax::prelude::*;

#[test]
fn each_is_named() {
    let (a, wide, n) = ([[1.0, 2.0], [2.0, 4.0]], [[1.0, 2.0, 3.0]], 3);
    let blocks = minimax! { var g; minimize max_eig([[a, 0], [wide, g]]) };
    assert_fails(
        blocks.solve(),
        InvalidModel,
        &["do not fit", "[1][0] is a 1 by 3 matrix", "[0][0]"],
    );
    assert_fails(
        minimax! { var g; minimize det(g * wide) }.solve(),
        InvalidModel,
        &["`det(g * wide)`", "square"],
    );
    assert_fails(
        minimax! { var g; minimize trace(inv(g * a)) }.solve(),
        InvalidModel,
        &["`inv(g * a)`", "singular"],
    );
    let mass = minimax! { var g; minimize max_eig(g * eye(2), a - eye(2)) };
    assert_fails(mass.solve(), InvalidModel, &["mass", "not positive definite"]);
    let oblong = minimax! { var p[2][n]: symmetric; minimize norm(p) };
    assert_fails(oblong.solve(), InvalidModel, &["`p` is 2 by 3"]);
    let skew = minimax! { var p[2][2]: symmetric = [[1, 2], [3, 4]]; minimize norm(p) };
    assert_fails(skew.solve(), InvalidModel, &["start of `p[0][1]`"]);
    assert_fails(
        minimax! { var v[2]; minimize norm(v, 0.5) }.solve(),
        InvalidModel,
        &["order", "0.5"],
    );
    fn first<D: Real>(m: &nalgebra::Matrix2<D>) -> D {
        m[(0, 0)]
    }
    assert_fails(
        minimax! { var m[3][3]; minimize first(m) }.solve(),
        InvalidModel,
        &["`first`", "sizes"],
    );
}
