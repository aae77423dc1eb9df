//! The table at the points where naive formulas fail. Expected values are closed forms.

use super::dual::{Second, Seeded};
use super::real::Real;

type One = Second<1>;
type Two = Second<2>;

fn assert_close(found: &[f64], expected: &[f64]) {
    let close = |(a, b): (&f64, &f64)| a == b || (a - b).abs() <= 1e-13 * b.abs() && b.is_finite();
    assert!(found.iter().zip(expected).all(close), "{found:?}, not {expected:?}");
}

fn jet(f: impl Fn(One) -> One, x: f64) -> [f64; 3] {
    let y = f(One::seed(x, 0));
    [y.value(), y.gradient()[0], y.hessian()[0][0]]
}

fn jet_of_two(f: impl Fn(Two, Two) -> Two, a: f64, b: f64) -> [f64; 6] {
    let y = f(Two::seed(a, 0), Two::seed(b, 1));
    let ([fa, fb], [[faa, fab], [_, fbb]]) = (y.gradient(), y.hessian());
    [y.value(), fa, fb, faa, fab, fbb]
}

#[test]
fn fractional_powers_at_zero() {
    assert_close(&jet(|x| x.powf(1.5), 0.0), &[0.0, 0.0, f64::INFINITY]);
    assert_close(&jet(|x| x.powf(2.5), 0.0), &[0.0, 0.0, 0.0]);
    assert_close(&jet(|x| x.powf(1.0), 0.0), &[0.0, 1.0, 0.0]);
    assert_close(&jet(|x| x.powf(0.0), 0.0), &[1.0, 0.0, 0.0]);
}

#[test]
fn tiny_arguments_do_not_overflow() {
    assert_close(&jet(|x| x.powf(0.5), 1e-200), &[1e-100, 0.5e100, -0.25e300]);
    assert_close(&jet(|x| x.powi(-1), 1e-100), &[1e100, -1e200, 2e300]);
    assert_close(&jet_of_two(|a, b| a / b, 1e-200, 1e-200)[..3], &[1.0, 1e200, -1e200]);
}

#[test]
fn a_constant_exponent_allows_any_base() {
    assert_close(&jet(|x| x.pow(One::from(2.0)), 0.0), &[0.0, 0.0, 2.0]);
    assert_close(&jet(|x| x.pow(One::from(2.0)), -3.0), &[9.0, -6.0, 2.0]);
    assert_close(&jet(|x| x.powf(11.0), -1.0), &[-1.0, 11.0, -110.0]);
}

#[test]
fn a_base_of_zero_has_no_slope_in_the_exponent() {
    assert_close(&jet(|x| One::from(0.0).pow(x), 1.5), &[0.0; 3]);
    assert_close(&jet_of_two(Real::pow, 0.0, 2.0), &[0.0, 0.0, 0.0, 2.0, 0.0, 0.0]);
}

#[test]
fn saturated_functions_are_flat() {
    assert_close(&jet(Real::tanh, 400.0), &[1.0, 0.0, 0.0]);
    assert_close(&jet(Real::tanh, -800.0), &[-1.0, 0.0, 0.0]);
    assert_close(&jet(Real::atan, 1e200)[1..], &[0.0, 0.0]);
    assert_close(&jet(Real::asinh, 1e200)[1..], &[1e-200, 0.0]);
}

#[test]
fn the_angle_is_smooth_on_the_vertical_axis() {
    assert_close(
        &jet_of_two(Real::atan2, 2.0, 0.0),
        &[std::f64::consts::FRAC_PI_2, 0.0, -0.5, 0.0, 0.25, 0.0],
    );
}

#[test]
fn a_singularity_stays_in_its_own_slot() {
    assert_close(&jet(|x| x + One::from(0.0).sqrt(), 1.0), &[1.0, 1.0, 0.0]);
    assert_close(&jet_of_two(|a, b| a.sqrt() + b * b, 0.0, 3.0)[..3], &[9.0, f64::INFINITY, 6.0]);
    assert_close(
        &jet_of_two(|a, b| a.powf(1.5) + b * b, 0.0, 3.0)[3..],
        &[f64::INFINITY, 0.0, 2.0],
    );
}

#[test]
fn the_tip_of_a_cone_has_no_gradient() {
    assert!(jet_of_two(|a, b| (a * a + b * b).sqrt(), 0.0, 0.0)[1].is_nan());
    assert!(jet_of_two(Real::hypot, 0.0, 0.0)[1].is_nan());
}
