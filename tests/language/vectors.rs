use crate::assertions::{assert_all_reach, assert_fails, assert_near};
use minimax::prelude::*;
use nalgebra::{DMatrix, DVector, Matrix2, RowDVector};

/// The objective at `x = [1, 2, 3]` and `m = [[2, 1], [1, 4]]`.
macro_rules! at {
    ($($formula:tt)*) => {
        minimax! { var x[3], m[2][2]; minimize 0 * (x[0] + m[0][0]) + $($formula)* }
            .evaluator().unwrap().objective(&[1.0, 2.0, 3.0, 2.0, 1.0, 1.0, 4.0]).unwrap()
    };
}

#[test]
fn operators_and_functions_mean_what_they_do_on_paper() {
    let (a, b) = (vec![vec![1.0, 0.0, 2.0], vec![0.0, -1.0, 1.0]], [5, 7]);
    let (n, v, r) = (
        Matrix2::new(1.0, 2.0, 3.0, 4.0),
        DVector::from_vec(vec![1.0, 1.0, 2.0]),
        RowDVector::from_vec(vec![1.0, 0.0, 1.0]),
    );
    let cases = [
        (at!(sum(a * x - b)), -4.0),
        (at!(max(abs(a * x - b))), 6.0),
        (at!(prod(x + 1) + x.sum() + min(2 * b)), 40.0),
        (at!(dot(x, v) + r * x + transpose(x) * x), 27.0),
        (at!((n * m)[1][0] + (m * transpose(n))[0][1] + (m ^ 2)[1][1]), 37.0),
        (at!(sum(x[1..] / x[..2]) + sum(x[0..=0]) + x[1..].len()), 6.5),
        (at!(sum(exp(0 * x)) + sum(x ^ 2) + sum(6 / x)), 28.0),
        (at!(sum(dot(row, m[0]) for row in m) + sum(u^2 for u in x - 1)), 16.0),
        (at!(norm([x[0] + 2, 4]) + norm(m[0] - [2, 0]) + norm(b - [2, 3])), 11.0),
        (at!(solve(m, [3, 5])[0] + sum(solve(n, m[0])) + solve([[2, 0], [0, 4]], b)[1]), 2.25),
        (at!(max_eig((m + transpose(m)) / 2) - min_eig([[m[0][0], 1], [1, 4]])), 8f64.sqrt()),
        (at!(sigma_max([[x[2], 0, 0], [0, -4, 0]]) + sigma_max(x[..1])), 5.0),
        (at!(max_eig([[x[0], 1i], [-1i, x[0]]]) + sigma_max([[1i * x[1], 0], [0, 1]])), 4.0),
        (at!(abs(solve([[x[0], 1i], [0, 2]], [1, 2i])[0])), 2.0),
        (at!(sum(transpose(a) * b) + (x * transpose(x))[1][2] + sum([x, 2 * x] * v)), 48.0),
        (at!(sum(if b[0] > 1 { x } else { -x })), 6.0),
    ];
    for (k, (found, expected)) in cases.into_iter().enumerate() {
        assert!((found - expected).abs() < 1e-12, "case {k}: {found}, not {expected}");
    }
}

/// Nothing in these models shows that the data are vectors.
#[test]
fn data_alone_can_make_a_formula_a_vector() {
    let (ts, ys, caps) = (vec![0.0, 1.0, 2.0], vec![0.0, 1.0, 0.0], [3.0, 2.0]);
    assert_all_reach(
        &minimax! { var slope, offset; minimize max(abs(slope * ts + offset - ys)) },
        0.5,
    );
    assert_all_reach(&minimax! { var c; let miss = c - ys; minimize max(abs(miss)) }, 0.5);
    assert_all_reach(&minimax! { var c; let miss(u) = u - ys; minimize sum(miss(c)^2) }, 2.0 / 3.0);
    assert_all_reach(&minimax! { var c; maximize c s.t. 2 * c <= caps }, 1.0);
    assert_all_reach(&minimax! { var v[2] in -caps..=caps / 2; minimize v[0] - v[1] }, -4.0);
    let towns = [(0.0, 0.0), (6.0, 8.0)];
    assert_all_reach(
        &minimax! { var p[2] = [1, 0]; let far(town) = norm(p - town); minimize max(far(town) for town in towns) },
        5.0,
    );
}

#[test]
fn a_row_between_vectors_names_its_elements() {
    let caps = [1.0, 2.0, 9.0];
    let solution = minimax! {
        var x[3], m[2][2];
        minimize max(miss: abs(x - 5), abs(m - 1))
        s.t. cap: x <= caps, band: k <= m <= 3 for k in 0..2
    };
    let solution = solution.solve().unwrap();
    let held = solution.row("cap", &[0.0]).unwrap();
    assert_eq!((held.name(), held.multiplier()), ("cap[0]".into(), -1.0));
    assert_eq!(solution.row("band", &[1.0, 1.0, 0.0]).unwrap().name(), "band[k = 1, 1, 0]");
    assert_near(solution.term("miss", &[0.0]).unwrap().value(), 4.0, 1e-9);
    let conflict = minimax! { var x[3] in 2..; minimize sum(x) s.t. cap: x <= caps }.solve();
    assert_fails(conflict, ErrorKind::Infeasible, &["cap[0]"]);
}

#[test]
fn the_short_way_gives_the_same_graph() {
    let (a, b) = (
        DMatrix::from_fn(40, 6, |i, j| ((i * (j + 1)) as f64).cos()),
        DVector::from_fn(40, |i, _| i as f64),
    );
    let short = minimax! { var x[6]; minimize max(abs(a * x - b)) }.solve().unwrap();
    let long = minimax! { var x[6]; minimize max(abs(sum(a[i][j] * x[j] for j in 0..6) - b[i]) for i in 0..40) }.solve().unwrap();
    assert_eq!((short.x(), short.iterations()), (long.x(), long.iterations()));
}

#[test]
fn shapes_that_do_not_fit_are_errors_in_the_users_names() {
    let (a, v, ragged) = (vec![vec![1.0; 4]; 2], vec![1.0; 3], vec![vec![1.0; 3], vec![1.0; 2]]);
    let (flat, nan) = ([[1.0, 2.0], [2.0, 4.0]], [1.0, f64::NAN, 1.0]);
    macro_rules! refused {
        ({ $($model:tt)* } $words:expr) => {
            assert_fails(minimax! { var x[3]; $($model)* }.solve(), ErrorKind::InvalidModel, &$words)
        };
    }
    refused!({ minimize max(a * x) } ["a * x", "2 by 4", "length 3"]);
    refused!({ minimize max(v * x) } ["v * x", "dot"]);
    refused!({ minimize max(ragged * x) } ["ragged * x", "length 2"]);
    refused!({ minimize max(x - nan) } ["`nan[1]` is NaN"]);
    refused!({ minimize 2 * v[0] * x } ["is a vector of length 3", "one number"]);
    refused!({ minimize max(x[1..v.len() + 1]) } ["x[1..4]", "length 3"]);
    refused!({ minimize max(solve(flat, x[..2])) } ["solve(flat, x[..2])", "singular"]);
    refused!({ minimize max(solve([[x[0], x[1]], [2 * x[0], 2 * x[1]]], [1, 1])) } ["singular"]);
    refused!({ minimize max_eig([[x[0], x[1]], [x[2], 1]]) } ["max_eig", "symmetric", "[0][1]"]);
    refused!({ minimize max_eig(a * x[0]) } ["square", "2 by 4"]);
}

minimax! {
    /// A header with braces before its body.
    struct Sized<const N: usize = { 1 + 2 }> where [f64; N]: Copy { targets: [f64; N] }
    var x[N];
    minimize norm(x - targets) + 1
}

#[test]
fn a_named_model_takes_vectors_and_any_header() {
    assert_all_reach(&Sized { targets: [1.0, 2.0, 3.0] }, 1.0);
}
