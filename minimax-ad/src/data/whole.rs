//! Whole numbers: indices, sizes and their arithmetic.

use minimax_core::Error;
use minimax_core::support::Number;

/// From here on a whole number may have been rounded.
pub(crate) const LARGEST_EXACT: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;

#[inline]
pub(crate) fn expect_whole(value: f64, what: &str) -> Result<f64, Error> {
    #[cold]
    fn not_whole(value: f64, what: &str) -> Error {
        Error::invalid_model(format!(
            "{what} is {:.15}, and it must be a whole number; use `floor` or `round`",
            Number(value)
        ))
    }
    if value as i64 as f64 == value || value.fract() == 0.0 {
        Ok(value)
    } else {
        Err(not_whole(value, what))
    }
}

/// The index, if it is one into something of this length.
#[cfg_attr(not(debug_assertions), inline(always))]
pub(crate) fn within(index: f64, length: usize) -> Option<usize> {
    // The sum has the rounded index in its low bits, which is quicker than a conversion.
    const ROUNDER: f64 = LARGEST_EXACT / 2.0;
    let whole = (index + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits());
    ((index + ROUNDER) - ROUNDER == index && whole < length as u64).then_some(whole as usize)
}

/// Checks an index into something of this length and name.
#[inline]
pub(crate) fn position(
    index: f64,
    length: usize,
    name: impl Fn() -> String,
) -> Result<usize, Error> {
    within(index, length).ok_or_else(|| out_of_range(index, length, &name()))
}

#[cold]
pub(crate) fn out_of_range(index: f64, length: usize, name: &str) -> Error {
    let fault = if index < 0.0 { "before the start" } else { "past the end" };
    expect_whole(index, &format!("the index into `{name}`")).err().unwrap_or_else(|| {
        Error::invalid_model(format!(
            "`{name}[{index}]` is {fault} of `{name}`, which has length {length}"
        ))
    })
}

fn operands(a: f64, b: f64, operator: &str) -> Result<(i64, i64), Error> {
    let exact = |value: f64| value.abs() < LARGEST_EXACT && value as i64 as f64 == value;
    if exact(a) && exact(b) && b != 0.0 {
        return Ok((a as i64, b as i64));
    }
    let fault = if b == 0.0 { "divides by zero" } else { "needs whole numbers below 2^53" };
    Err(Error::invalid_model(format!("`{a} {operator} {b}` {fault}")))
}

/// `a / b` rounded down.
pub fn quotient(a: f64, b: f64) -> Result<f64, Error> {
    // A size this large is refused later, and by the limit that it passes.
    if a.abs() > 1e15 && b != 0.0 {
        return Ok((a / b).floor());
    }
    operands(a, b, "/")
        .map(|(a, b)| (if b > 0 { a.div_euclid(b) } else { (-a).div_euclid(-b) }) as f64)
}

/// `a % b`, never negative.
pub fn remainder(a: f64, b: f64) -> Result<f64, Error> {
    operands(a, b, "%").map(|(a, b)| a.rem_euclid(b) as f64)
}
