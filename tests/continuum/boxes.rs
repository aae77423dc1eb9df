//! Several intervals on one term or row.

use crate::{assert_fails, assert_reaches};
use minimax::prelude::*;

#[test]
fn the_worst_case_is_found_inside_on_a_face_and_at_a_corner() {
    for (top, place) in
        [([0.3_f64, -0.6], [0.3, -0.6]), ([0.3, 2.0], [0.3, 1.0]), ([-3.0, 2.0], [-1.0, 1.0])]
    {
        let problem = minimax! {
            var a;
            minimize max(a^2 + 20 - (s - top[0])^2 - (t - top[1])^2 for s in interval(-1, 1) for t in interval(-1, 1))
        };
        let expected = 20.0 - (place[0] - top[0]).powi(2) - (place[1] - top[1]).powi(2);
        let solution = assert_reaches(problem.solve(), expected);
        let peak = solution.peaks().find(|peak| peak.is_binding()).unwrap();
        assert!(peak.positions().iter().zip(place).all(|(a, b)| (a - b).abs() < 1e-3), "{peak:?}");
        assert_eq!(peak.position(), Some(peak.positions()[0]));
    }
}

/// The error is the product of two Chebyshev polynomials (Ehlich and Zeller 1966).
#[test]
fn a_fit_in_two_parameters() {
    let problem = minimax! {
        var c[4][3];
        let fit(s, t) = sum(c[i][j] * s^i * t^j for i in 0..4 for j in 0..3 if i + j < 5);
        minimize max(abs(fit(s, t) - s^3 * t^2) for s in interval(-1, 1) for t in interval(-1, 1))
    };
    assert_reaches(problem.solve(), 0.125);
}

/// Over a box, the worst of `(a + d) · x` is `a · x + Σ spread |x|`.
#[test]
fn a_row_holds_over_twelve_tolerances_with_ends_from_data() {
    let spread: Vec<f64> = (1..=12).map(|k| 0.02 * f64::from(k)).collect();
    let low: Vec<f64> = spread.iter().map(|spread| -spread).collect();
    let problem = minimax! {
        var x[12] in 0..;
        maximize sum(ln(v + 1e-9) for v in x)
        s.t. sum((1 + d[k]) * x[k] for k in 0..12) <= 12 - 1e-9 * sum(1 + s for s in spread) for d[12] in interval(low, spread)
    };
    assert_reaches(problem.solve(), spread.iter().map(|spread| -spread.ln_1p()).sum());
}

#[test]
fn a_ball_of_directions_written_in_angles() {
    let problem = minimax! {
        var a, b, c;
        maximize a + 2 * b + 2 * c
        s.t. (a * cos(u) + b * sin(u)) * sin(v) + c * cos(v) <= 1 for u in interval(0, TAU) for v in interval(0, PI)
    };
    assert_reaches(problem.solve(), 3.0);
}

#[test]
fn many_inner_maxima_in_eight_dimensions() {
    let problem = minimax! {
        var level;
        minimize max(abs(level - sum(cos(4 * d[k] - 0.3 * k) for k in 0..8)) for d[8] in interval(-1, 1))
    };
    assert_reaches(problem.solve(), 8.0);
}

#[test]
fn a_function_of_plain_numbers_is_searched_by_its_values() {
    fn bump(s: f64, t: f64) -> f64 {
        (-30.0 * ((s - 0.37).powi(2) + (t - 0.81).powi(2))).exp()
    }
    let problem = minimax! { var a; maximize a s.t. a * bump(s, t) <= 2 for s in interval(0, 1) for t in interval(0, 1) };
    assert_reaches(problem.solve(), 2.0);
}

#[test]
fn a_frequency_to_infinity_beside_a_tolerance() {
    let problem = minimax! {
        var gain;
        maximize gain
        s.t. gain / hypot(1 - w^2, 2 * zeta * w) <= 1 for w in interval(0, INFINITY) for zeta in interval(0.1, 0.3)
    };
    assert_reaches(problem.solve(), 0.2 * 0.99f64.sqrt());
}

#[test]
fn a_pole_in_a_box_is_no_success() {
    let problem = minimax! { var a; minimize max(abs(a - 1 / (s + t - 1.2345)) for s in interval(0, 1) for t in interval(0, 1)) };
    assert_fails(problem.solve(), ErrorKind::NotFinite, &["pole"]);
}
