//! The batched functions against 192 bits. Enclosures never use them.

use super::precise::{BITS, NEAREST, big, unary};
use crate::number::batched::Batched;
use crate::record::operation::Unary;
use rand::{Rng, SeedableRng, rngs::SmallRng};
use std::f64::consts::FRAC_PI_2;

fn evaluate(function: Batched, arguments: &[f64]) -> [Vec<f64>; 2] {
    let [mut values, mut slopes] = [arguments.to_vec(), arguments.to_vec()];
    function.evaluate(arguments, &mut values, &mut slopes);
    [values, slopes]
}

fn assert_within_one_unit(function: Unary, arguments: &[f64], values: &[f64]) {
    let mut constants = astro_float::Consts::new().unwrap();
    for (&x, &value) in arguments.iter().zip(values) {
        let error = unary(function, &big(x), &mut constants).sub(&big(value), BITS, NEAREST);
        // Not as an `f64`: it can be subnormal, and astro-float halves those.
        let unit = big(value.abs()).sub(&big(value.abs().next_down()), BITS, NEAREST);
        assert!(error.abs() < unit, "{function:?}({x:e}) is not {value:e}");
    }
}

fn survey(count: usize) {
    let mut random = SmallRng::seed_from_u64(1);
    let mut draw = |shape: &dyn Fn(f64) -> f64| -> Vec<f64> {
        (0..count).map(|_| shape(random.random_range(-1.0..1.0))).collect()
    };
    let beside_roots = draw(&|u| (6e5 * u.powi(5)).round() * FRAC_PI_2);
    let angles = [draw(&|u| 8.0 * u), draw(&|u| 10f64.powf(9.0 * u)), beside_roots].concat();
    let [sines, cosines] = evaluate(Batched::Sin, &angles);
    assert_within_one_unit(Unary::Sin, &angles, &sines);
    assert_within_one_unit(Unary::Cos, &angles, &cosines);
    assert_eq!(
        evaluate(Batched::Cos, &angles),
        [cosines, sines.iter().map(|sine| -sine).collect()]
    );
    let exponents = [draw(&|u| 2.0 * u), draw(&|u| 708.0 * u.powi(9))].concat();
    assert_within_one_unit(Unary::Exp, &exponents, &evaluate(Batched::Exp, &exponents)[0]);
    let positive = [draw(&|u| 2.0 + 2.0 * u), draw(&|u| (700.0 * u.powi(9)).exp())].concat();
    assert_within_one_unit(Unary::Ln, &positive, &evaluate(Batched::Ln, &positive)[0]);
}

#[test]
fn each_is_within_one_unit_in_the_last_place() {
    survey(300);
}

#[test]
#[ignore = "a long survey"]
fn so_are_a_million() {
    survey(100_000);
}

#[test]
fn past_their_ranges_they_are_the_standard_functions() {
    let edges = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0, 5e-324, 1e300, -1e300];
    for function in [Batched::Sin, Batched::Cos, Batched::Exp, Batched::Ln] {
        for (x, value) in edges.into_iter().zip(&evaluate(function, &edges)[0]) {
            let expected = function.apply(x);
            assert!(
                *value == expected || (value.is_nan() && expected.is_nan()),
                "{function:?}({x})"
            );
        }
    }
}
