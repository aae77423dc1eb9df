//! The range and the Taylor coefficients of each elementary function over an interval.

use super::interval::Interval;
use crate::record::operation::Unary;
use std::f64::consts::{LN_2, LN_10};

const ONE: Interval = Interval::ONE;

/// Over the part of the interval where the function is defined.
pub(crate) fn range(function: Unary, x: Interval) -> Interval {
    let within = |lo: f64, hi: f64| Interval::new(x.lo.max(lo), x.hi.min(hi));
    let (unit, half) = (within(-1.0, 1.0), Interval::from(0.5));
    // The inverse hyperbolic functions are built from `ln_1p`, so that only the platform's errors count.
    let by_ends = |x: Interval, of: &dyn Fn(Interval) -> Interval| {
        Interval::new(of(x.lo.into()).lo, of(x.hi.into()).hi)
    };
    let odd =
        |of: &dyn Fn(Interval) -> Interval, x: Interval| if x.hi < 0.0 { -of(-x) } else { of(x) };
    let ln_1p = |x: Interval| range(Unary::Ln1p, x);
    match function {
        Unary::Neg => -x,
        Unary::Abs => x.abs(),
        Unary::Floor | Unary::Ceil | Unary::Round | Unary::Trunc => {
            Interval::new(function.apply(x.lo), function.apply(x.hi))
        }
        Unary::Sqrt => x.sqrt(),
        Unary::Cbrt => x.rising(f64::cbrt, 0.0),
        Unary::Exp => x.rising(f64::exp, 0.0).meet(Interval::NOT_NEGATIVE),
        Unary::ExpM1 => x.rising(f64::exp_m1, 0.0),
        Unary::Ln => within(0.0, f64::INFINITY).rising(f64::ln, 1.0),
        Unary::Ln1p => within(-1.0, f64::INFINITY).rising(f64::ln_1p, 0.0),
        Unary::Log2 => range(Unary::Ln, x) / Interval::around(LN_2),
        Unary::Log10 => range(Unary::Ln, x) / Interval::around(LN_10),
        Unary::Sin => x.sin(),
        Unary::Cos => x.cos(),
        Unary::Asin => unit.rising(f64::asin, 0.0),
        Unary::Acos => -unit.rising(|x| -x.acos(), 1.0),
        Unary::Atan => x.rising(f64::atan, 0.0),
        Unary::Sinh => x.rising(f64::sinh, 0.0),
        Unary::Cosh => x.abs().rising(f64::cosh, 0.0),
        Unary::Tanh => x.rising(f64::tanh, 0.0),
        Unary::Asinh => {
            by_ends(x, &|x| odd(&|x| ln_1p(x + x * (x / (ONE + (ONE + x * x).sqrt()))), x))
        }
        Unary::Acosh => by_ends(within(1.0, f64::INFINITY), &|x| {
            ln_1p(x - ONE + (x - ONE).sqrt() * (x + ONE).sqrt())
        }),
        Unary::Atanh => half * (ln_1p(unit) - ln_1p(-unit)),
    }
}

/// The coefficients up to this order. Where the function is not smooth, only the first is bounded.
pub(super) fn coefficients(function: Unary, x: Interval, order: usize) -> Vec<Interval> {
    let value = range(function, x);
    let cycle = |derivatives: &[Interval]| {
        let mut factor = ONE;
        let next = |k: usize| {
            factor = factor / whole(k.max(1));
            derivatives[k % derivatives.len()] * factor
        };
        (0..=order).map(next).collect::<Vec<_>>()
    };
    let inverse = |base: Interval, factor: Interval| {
        integral(binomial(base, -ONE, ONE / base, order), factor)
    };
    let quadric =
        |constant: f64, sign: f64, power: f64| quadric_power(x, constant, sign, power, order);
    let mut all = match function {
        _ if order == 0 => vec![value],
        Unary::Exp | Unary::ExpM1 => cycle(&[range(Unary::Exp, x)]),
        Unary::Sin => cycle(&[value, x.cos(), -value, -x.cos()]),
        Unary::Cos => cycle(&[value, -x.sin(), -value, x.sin()]),
        Unary::Sinh => cycle(&[value, range(Unary::Cosh, x)]),
        Unary::Cosh => cycle(&[value, range(Unary::Sinh, x)]),
        Unary::Tanh => hyperbolic_tangent(value, order),
        Unary::Sqrt => power_coefficients(x, 0.5, order),
        Unary::Cbrt => binomial(x, ONE / whole(3), value, order),
        Unary::Ln => inverse(x, ONE),
        Unary::Ln1p => inverse(ONE + x, ONE),
        Unary::Log2 => inverse(x, ONE / Interval::around(LN_2)),
        Unary::Log10 => inverse(x, ONE / Interval::around(LN_10)),
        Unary::Atan => integral(quadric(1.0, 1.0, -1.0), ONE),
        Unary::Atanh => integral(quadric(1.0, -1.0, -1.0), ONE),
        Unary::Asin => integral(quadric(1.0, -1.0, -0.5), ONE),
        Unary::Acos => integral(quadric(1.0, -1.0, -0.5), -ONE),
        Unary::Asinh => integral(quadric(1.0, 1.0, -0.5), ONE),
        Unary::Acosh => integral(quadric(-1.0, 1.0, -0.5), ONE),
        Unary::Neg => vec![value, -ONE],
        Unary::Floor | Unary::Ceil | Unary::Round | Unary::Trunc if value.lo == value.hi => {
            vec![value]
        }
        Unary::Abs | Unary::Floor | Unary::Ceil | Unary::Round | Unary::Trunc => {
            rough(value, order)
        }
    };
    all[0] = value;
    all
}

/// Those of `x` to a constant power.
pub(super) fn power_coefficients(x: Interval, power: f64, order: usize) -> Vec<Interval> {
    let is_whole = power.fract() == 0.0 && power.abs() < 1e9;
    let (mut factor, mut all) = (ONE, vec![x.powf(power)]);
    if !is_whole && x.lo <= 0.0 || power < 0.0 && x.has_zero() {
        return rough(all[0], order);
    }
    for k in (1..=order).take_while(|&k| power + 1.0 != k as f64) {
        factor = factor * (Interval::from(power) - whole(k - 1)) / whole(k);
        all.push(
            factor * if is_whole { x.powf(power - k as f64) } else { all[0] / x.powi(k as u32) },
        );
    }
    all
}

fn whole(k: usize) -> Interval {
    (k as f64).into()
}

fn rough(value: Interval, order: usize) -> Vec<Interval> {
    [value].into_iter().chain(std::iter::repeat_n(Interval::ENTIRE, order)).collect()
}

/// Those of `x` to a power, whose range is `value`.
fn binomial(x: Interval, power: Interval, value: Interval, order: usize) -> Vec<Interval> {
    let mut all = rough(value, order);
    for k in (1..=order).filter(|_| !x.has_zero()) {
        all[k] = all[k - 1] * (power - whole(k - 1)) / whole(k) / x;
    }
    if x.has_zero() { rough(Interval::ENTIRE, order) } else { all }
}

/// From those of the derivative, over `factor`. The first is left for the caller.
fn integral(derivative: Vec<Interval>, factor: Interval) -> Vec<Interval> {
    let next = |k: usize| if k == 0 { ONE } else { factor * derivative[k - 1] / whole(k) };
    (0..derivative.len()).map(next).collect()
}

/// Those of `f = qᵖ` with `q = constant + sign x²`, from `q f' = p q' f`.
fn quadric_power(x: Interval, constant: f64, sign: f64, power: f64, order: usize) -> Vec<Interval> {
    let (sign, p) = (Interval::from(sign), Interval::from(power));
    let mut q = [Interval::from(constant) + sign * x.powi(2), sign * (x + x), sign];
    // Beside a root, only the factors keep their digits.
    if sign.lo == -constant {
        q[0] = q[0].meet(sign * (x - ONE) * (x + ONE));
    }
    if q[0].lo <= 0.0 {
        return rough(Interval::ENTIRE, order);
    }
    let mut all = vec![q[0].powf(power)];
    for k in 1..=order {
        let part = |j: usize| (p * whole(j) - whole(k - j)) * q[j] * all[k - j];
        all.push(
            (1..=k.min(2)).map(part).fold(Interval::ZERO, |sum, part| sum + part) / whole(k) / q[0],
        );
    }
    all
}

/// From `f' = 1 - f²`.
fn hyperbolic_tangent(value: Interval, order: usize) -> Vec<Interval> {
    let mut all = vec![value, ONE - value.powi(2)];
    for k in 1..order {
        all.push((0..=k).fold(Interval::ZERO, |sum, j| sum - all[j] * all[k - j]) / whole(k + 1));
    }
    all
}
