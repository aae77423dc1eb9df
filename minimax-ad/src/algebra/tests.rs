//! Every real function of the table against 192 bits, over the whole range of `f64`. Proofs assume the
//! same bound on the error.

use crate::bind::{Builder, bind};
use crate::enclosure::LIBRARY_ULPS;
use crate::enclosure::precise::{BITS, NEAREST, big, binary, unary};
use crate::record::operation::{Binary, Unary};
use crate::value::Value;
use astro_float::{BigFloat, Consts};
use minimax_core::Binding;
use minimax_functions::{Function, Kind};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use std::cell::Cell;

/// Past this an exponential has overflowed or vanished, and the reference would take long to say so.
const SATURATED: f64 = 800.0;

fn arguments() -> Vec<f64> {
    let (mut random, epsilon) = (SmallRng::seed_from_u64(0), f64::EPSILON);
    let mut all = vec![
        f64::MIN_POSITIVE,
        1e-300,
        1e-160,
        1e-17,
        0.5,
        1.0,
        2.0,
        20.0,
        709.0,
        1e22,
        1e160,
        f64::MAX,
    ];
    all.extend([epsilon, 1e-12, 1e-8, 1e-3].into_iter().flat_map(|step| [1.0 - step, 1.0 + step]));
    all.extend((0..12).map(|_| 10f64.powf(random.random_range(-3.0..2.5))));
    all.iter().flat_map(|&value| [value, -value]).collect()
}

fn computed(function: Function, arguments: &[f64]) -> f64 {
    let (values, result) =
        (Vec::from_iter(arguments.iter().map(|&one| Value::real(one))), Cell::new(0.0));
    let model = |builder: &Builder| {
        let value = builder.apply(function, &values.iter().collect::<Vec<_>>(), "")?;
        builder.datum(&value, "").map(|number| result.set(number))
    };
    bind(&Binding::default(), &model).unwrap();
    result.get()
}

/// There is none for a function of the table that is no elementary one.
fn exact(function: Function, arguments: &[f64], constants: &mut Consts) -> Option<BigFloat> {
    use Function::*;
    let (first, last) = (arguments[0], arguments[arguments.len() - 1]);
    let (a, b, capped) = (big(first), big(last), big(first.clamp(-SATURATED, SATURATED)));
    Some(match function {
        Exp | ExpM1 | Sinh | Cosh | Tanh => unary(Unary::of(function)?, &capped, constants),
        Tan => a.tan(BITS, NEAREST, constants),
        Recip => binary(Binary::Div, &big(1.0), &a, constants),
        Exp2 => unary(
            Unary::Exp,
            &big(first.clamp(-2.0 * SATURATED, 2.0 * SATURATED)).mul(
                &constants.ln_2(BITS, NEAREST),
                BITS,
                NEAREST,
            ),
            constants,
        ),
        Modulus => a.abs(),
        Db => unary(Unary::Log10, &a.abs(), constants).mul(&big(20.0), BITS, NEAREST),
        Hypot => binary(Binary::Hypot, &a, &b, constants),
        Atan2 => binary(Binary::Atan2, &a, &b, constants),
        Pow if (last * first.abs().ln()).abs() > SATURATED || last.abs() > 50.0 => {
            BigFloat::nan(None)
        }
        Pow => binary(Binary::Pow, &a, &b, constants),
        _ => unary(Unary::of(function)?, &a, constants),
    })
}

#[test]
fn every_function_is_within_the_error_that_proofs_allow() {
    let (mut constants, all) = (Consts::new().unwrap(), arguments());
    for &function in Function::ALL {
        let (mut compared, is_pair) = (0, *function.facts().arguments.start() == 2);
        let pairs =
            all.iter().enumerate().flat_map(|(k, &a)| (0..4).map(move |j| (a, 7 * k + 17 * j)));
        let cases: Vec<Vec<f64>> = match is_pair {
            true => pairs.map(|(a, k)| vec![a, all[k % all.len()]]).collect(),
            false => all.iter().map(|&a| vec![a]).collect(),
        };
        for case in cases {
            let Some(exact) = exact(function, &case, &mut constants) else { break };
            if exact.is_nan() || exact.abs() > big(f64::MAX) {
                continue;
            }
            let found = computed(function, &case);
            let allowed = LIBRARY_ULPS * f64::EPSILON * found.abs().max(f64::MIN_POSITIVE);
            // The reference takes no subnormal numbers, so both sides are scaled up.
            let lift = if found.abs() < 1.0 { 2f64.powi(200) } else { 1.0 };
            let error =
                exact.mul(&big(lift), BITS, NEAREST).sub(&big(found * lift), BITS, NEAREST).abs();
            assert!(
                found.is_finite() && error <= big(allowed * lift),
                "{function:?} of {case:?} is {found:e}, not {exact}"
            );
            compared += 1;
        }
        let is_elementary = matches!(
            function.kind(),
            Kind::Smooth | Kind::Rounding | Kind::Magnitude | Kind::Power
        );
        assert!(compared >= 12 || !is_elementary, "{function:?} was compared at {compared} points");
    }
}
