//! Conditions on one interval.

use crate::{assert_reaches, worst};
use std::f64::consts::PI;

#[test]
fn the_edge_of_a_condition_counts() {
    assert_reaches(worst!(t for t in interval(0, 1) if t^2 < 0.5), 0.5f64.sqrt());
    assert_reaches(worst!(-t for t in interval(0, INFINITY) if exp(-t) <= 0.001), 0.001f64.ln());
    assert_reaches(worst!(1 - (t - 0.5)^2 for t in interval(0, 1) if t < 0.3 || t > 0.6), 0.99);
}

#[test]
fn a_stretch_between_two_samples_is_found() {
    assert_reaches(worst!(t for t in interval(0, 1) if abs(t - 0.31234) <= 1e-6), 0.312341);
    assert_reaches(worst!(t for t in interval(0, 1) if t >= 0.31234 && t <= 0.312341), 0.312341);
    assert_reaches(
        worst!(t for t in interval(0, 1) if exp(-((t - 0.31234) / 1e-7)^2) >= 1 / E),
        0.3123401,
    );
}

#[test]
fn an_equality_leaves_its_roots() {
    assert_reaches(worst!(t for t in interval(0, 9) if sin(t) == 0.5), 17.0 * PI / 6.0);
    assert_reaches(worst!(t for t in interval(0, 9) if sin(t) == 0.5 && t < 8), 13.0 * PI / 6.0);
    assert_reaches(worst!(t for t in interval(0, 9) if floor(t) == 3), 4.0);
}

#[test]
fn any_other_condition_drops_samples() {
    fn is_kept(t: f64) -> bool {
        t < 0.4
    }
    assert_reaches(worst!(t for t in interval(0, 1) if is_kept(t)), 0.4);
    assert_reaches(worst!(1 + t * ln(t) - t for t in interval(0, 1) if t > 0), 1.0);
    assert_reaches(worst!(sin(t) / t for t in interval(-1, 1) if t != 0), 1.0);
}
