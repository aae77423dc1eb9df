//! The operations of a record in 192 bits, for tests.

use crate::record::operation::{Binary, Unary};
use astro_float::{BigFloat, Consts, RoundingMode};

pub(crate) const BITS: usize = 192;
pub(crate) const NEAREST: RoundingMode = RoundingMode::ToEven;

pub(crate) fn big(value: f64) -> BigFloat {
    BigFloat::from_f64(value, BITS)
}

pub(crate) fn unary(function: Unary, a: &BigFloat, constants: &mut Consts) -> BigFloat {
    let (p, r, one) = (BITS, NEAREST, big(1.0));
    // Enough bits to hold 1 beside a tiny argument.
    let wide = 2 * p + (-a.exponent().unwrap_or(0)).max(0) as usize;
    let signed = |size: BigFloat| if a.is_negative() { size.neg() } else { size };
    match function {
        Unary::Neg => a.neg(),
        Unary::Abs => a.abs(),
        Unary::Floor => a.floor(),
        Unary::Ceil => a.ceil(),
        Unary::Round => signed(a.abs().add(&big(0.5), p, r).floor()),
        Unary::Trunc => signed(a.abs().floor()),
        Unary::Sqrt => a.sqrt(p, r),
        Unary::Cbrt => a.cbrt(p, r),
        Unary::Exp => a.exp(p, r, constants),
        Unary::ExpM1 => a.exp(wide, r, constants).sub(&one, p, r),
        Unary::Ln => a.ln(p, r, constants),
        Unary::Ln1p => a.add(&one, wide, r).ln(p, r, constants),
        Unary::Log2 => a.ln(p, r, constants).div(&constants.ln_2(p, r), p, r),
        Unary::Log10 => a.ln(p, r, constants).div(&constants.ln_10(p, r), p, r),
        Unary::Sin => a.sin(p, r, constants),
        Unary::Cos => a.cos(p, r, constants),
        Unary::Asin => a.asin(p, r, constants),
        Unary::Acos => a.acos(p, r, constants),
        Unary::Atan => a.atan(p, r, constants),
        Unary::Sinh => a.sinh(p, r, constants),
        Unary::Cosh => a.cosh(p, r, constants),
        Unary::Tanh => a.tanh(p, r, constants),
        Unary::Asinh => a.asinh(p, r, constants),
        Unary::Acosh => a.acosh(p, r, constants),
        Unary::Atanh => a.atanh(p, r, constants),
    }
}

pub(crate) fn binary(
    function: Binary,
    a: &BigFloat,
    b: &BigFloat,
    constants: &mut Consts,
) -> BigFloat {
    let (p, r) = (BITS, NEAREST);
    match function {
        Binary::Add => a.add(b, p, r),
        Binary::Sub => a.sub(b, p, r),
        Binary::Mul => a.mul(b, p, r),
        Binary::Div => a.div(b, p, r),
        Binary::Pow if b.is_int() => {
            let times = (0..).find(|&k| big(k as f64) >= b.abs() || k > 50).unwrap_or(0);
            match times {
                51.. => BigFloat::nan(None),
                _ if b.is_negative() => big(1.0).div(&a.powi(times, p, r), p, r),
                _ => a.powi(times, p, r),
            }
        }
        Binary::Pow => a.ln(p, r, constants).mul(b, p, r).exp(p, r, constants),
        Binary::Hypot => a.mul(a, p, r).add(&b.mul(b, p, r), p, r).sqrt(p, r),
        Binary::Atan2 => {
            let (angle, half_turn) = (a.div(b, p, r).atan(p, r, constants), constants.pi(p, r));
            match (*b < big(0.0), *a < big(0.0)) {
                _ if b.is_zero() => BigFloat::nan(None),
                (false, _) => angle,
                (true, false) => angle.add(&half_turn, p, r),
                (true, true) => angle.sub(&half_turn, p, r),
            }
        }
        Binary::Max => a.max(b),
        Binary::Less => big(f64::from(a < b)),
    }
}
