//! How an answer moves with its data.

use crate::assertions::{assert_fails, assert_near};
use minimax::prelude::*;

minimax! {
    /// The line nearest to `t²` on [0, edge] is `edge × t − edge² / 8`.
    struct Chord { edge: f64 }
    var slope, offset;
    minimize max(abs(slope * t + offset - t^2) for t in interval(0, edge))
}

minimax! {
    /// The line below a parabola that is highest at `at` touches it there, so only a moving peak finds it.
    struct Tangent { at: f64, bend: f64 }
    var slope, offset;
    maximize slope * at + offset
    s.t. slope * t + offset <= bend * t^2 for t in interval(-2, 2)
}

minimax! {
    struct Nearest { n: usize, target: f64, cap: f64, weight: f64 }
    var x[n], y in ..=cap;
    minimize sum((x - target)^2) + (y - 5)^2 + weight * norm(x)
    s.t. sum(x) <= n
}

/// The prediction must be right to second order in the change.
#[track_caller]
fn assert_predicts<P: Problem>(model: impl Fn(f64) -> P, objective: f64, x: &[f64]) {
    let change = 1e-3;
    let found = model(0.0).solve().unwrap().sensitivity(&model(change)).unwrap();
    assert_near(found.objective() / change, objective, 2e-3 * (1.0 + objective.abs()));
    found
        .x()
        .iter()
        .rev()
        .zip(x.iter().rev())
        .for_each(|(found, x)| assert_near(found / change, *x, 1e-2));
}

#[test]
fn sensitivity_follows_data_rows_and_bounds() {
    for n in [4, 900] {
        let size = n as f64;
        assert_predicts(
            |by| Nearest { n, target: 0.5 + by / 30.0, cap: 9.0, weight: 0.0 },
            0.0,
            &[1.0 / 30.0, 0.0],
        );
        assert_predicts(
            |by| Nearest { n, target: 3.0 + by, cap: 2.0 - by, weight: 0.0 },
            4.0 * size + 6.0,
            &[0.0, -1.0],
        );
    }
}

#[test]
fn sensitivity_moves_the_peaks() {
    assert_predicts(|by| Chord { edge: 2.0 + by }, 0.5, &[1.0, -0.5]);
    assert_predicts(|by| Tangent { at: 0.5 + by, bend: 3.0 }, 3.0, &[6.0, -3.0]);
    assert_predicts(|by| Tangent { at: 0.5, bend: 3.0 + by }, 0.25, &[1.0, -0.25]);
}

#[test]
fn sensitivity_keeps_to_a_kink() {
    assert_predicts(
        |by| Nearest { n: 4, target: 0.5 + by, cap: 2.0 + by, weight: 9.0 },
        -2.0,
        &[0.0, 1.0],
    );
}

#[test]
fn sensitivity_refuses_another_model() {
    let solution = Nearest { n: 4, target: 0.5, cap: 9.0, weight: 0.0 }.solve().unwrap();
    assert_fails(
        solution.sensitivity(&Nearest { n: 5, target: 0.5, cap: 9.0, weight: 0.0 }),
        ErrorKind::InvalidOption,
        &["changed model"],
    );
}

minimax! {
    struct Curves { count: usize }
    var a, b;
    minimize max(abs(exp(t * (1 + k)) - a - b * t) for k in 0..count for t in interval(0, 1))
}

#[test]
fn sensitivity_refuses_a_model_with_more_or_fewer_intervals() {
    for (solved, changed) in [(1, 2), (2, 1)] {
        let solution = Curves { count: solved }.solve().unwrap();
        let change = solution.sensitivity(&Curves { count: changed });
        assert_fails(change, ErrorKind::InvalidOption, &["changed model"]);
    }
}
