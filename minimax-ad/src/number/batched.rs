//! `sin`, `cos`, `exp` and `ln` of many numbers at once, within one unit in the last place.
//!
//! Each is a reduction of the argument and a Taylor polynomial, with no branch and no table, so its loop
//! runs on the widest vectors that the processor has. None fuses a product with a sum, so all processors give
//! the same bits. An argument outside a reduction's range goes to the standard library.

use super::real::Real;
use multiversion::multiversion;
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_PI, LOG2_E};

/// Adding this rounds to a whole number, and leaves that in the lowest bits.
const ROUNDER: f64 = (3u64 << 51) as f64;
/// `π / 2` and `ln 2` in parts. All but the last are so short that their whole multiples are exact.
const QUARTER_TURN: [f64; 4] =
    [1.5707963267341256, 6.077100506303966e-11, 2.0222662487111665e-21, 8.4784276603689e-32];
const DOUBLING: [f64; 2] = [0.6931471805601177, -1.7239444525614835e-13];
/// Up to this angle those multiples have 20 bits, and up to this exponent the result is a normal number.
const LARGEST_ANGLE: f64 = 1e6;
const LARGEST_EXPONENT: f64 = 700.0;

/// A function that is evaluated in batches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "they are named for their functions")]
pub enum Batched {
    Sin,
    Cos,
    Exp,
    Ln,
}

impl Batched {
    /// The length to pad so many arguments to, since a whole vector costs what a single number does.
    pub(crate) fn filled(count: usize) -> usize {
        count.next_multiple_of(8)
    }

    /// Writes its values, and its first derivatives.
    pub(crate) fn evaluate(self, arguments: &[f64], values: &mut [f64], slopes: &mut [f64]) {
        let is_in_range = match self {
            Self::Sin => waves(arguments, 0, values, slopes),
            Self::Cos => waves(arguments, 1, values, slopes),
            Self::Exp => exponentials(arguments, values, slopes),
            Self::Ln => logarithms(arguments, values, slopes),
        };
        if is_in_range {
            return;
        }
        for (k, &x) in arguments.iter().enumerate().filter(|one| !self.covers(*one.1)) {
            (values[k], slopes[k]) = match self {
                Self::Sin => (x.sin(), x.cos()),
                Self::Cos => (x.cos(), -x.sin()),
                Self::Exp => (x.exp(), x.exp()),
                Self::Ln => (x.ln(), 1.0 / x),
            };
        }
    }

    #[inline(always)]
    fn covers(self, x: f64) -> bool {
        match self {
            Self::Sin | Self::Cos => x.abs() <= LARGEST_ANGLE,
            Self::Exp => x.abs() <= LARGEST_EXPONENT,
            Self::Ln => (f64::MIN_POSITIVE..=f64::MAX).contains(&x),
        }
    }

    /// Applies it to a number at which it has this value and this slope.
    #[inline(always)]
    pub(crate) fn chain<D: Real>(self, argument: D, value: f64, slope: f64) -> D {
        argument.chain(value, || match self {
            Self::Sin | Self::Cos => (slope, -value),
            Self::Exp => (slope, value),
            Self::Ln => (slope, -slope / argument.value()),
        })
    }

    /// The same on its own.
    #[inline(always)]
    pub(crate) fn apply<D: Real>(self, argument: D) -> D {
        match self {
            Self::Sin => argument.sin(),
            Self::Cos => argument.cos(),
            Self::Exp => argument.exp(),
            Self::Ln => argument.ln(),
        }
    }
}

/// `signᵏ⁺¹ / (first + step k)!` for each `k`.
const fn series<const N: usize>(first: u32, step: u32, sign: f64) -> [f64; N] {
    let (mut terms, mut factorial, mut order, mut k) = ([0.0; N], 1.0, 1, 0);
    while k < N {
        while order < first + step * k as u32 {
            order += 1;
            factorial *= order as f64;
        }
        terms[k] = if k % 2 == 0 { sign } else { 1.0 } / factorial;
        k += 1;
    }
    terms
}

/// In even and odd powers, so that two chains of operations run side by side. The largest term is added last, and so
/// is rounded only once. `N` is even.
#[inline(always)]
fn polynomial<const N: usize>(terms: &[f64; N], x: f64) -> f64 {
    let (square, mut even, mut odd, mut k) = (x * x, terms[N - 2], terms[N - 1], N - 2);
    while k > 2 {
        k -= 2;
        (even, odd) = (even * square + terms[k], odd * square + terms[k + 1]);
    }
    terms[0] + x * (terms[1] + x * (even + x * odd))
}

/// `a - b` and its rounding error.
#[inline(always)]
fn difference(a: f64, b: f64) -> (f64, f64) {
    let rounded = a - b;
    let taken = a - rounded;
    (rounded, (a - (rounded + taken)) + (taken - b))
}

/// The sines and cosines of the angles, advanced by so many quarter turns. Each of these functions says whether it
/// covers all its arguments.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn waves(angles: &[f64], advance: u64, sines: &mut [f64], cosines: &mut [f64]) -> bool {
    const ODD: [f64; 8] = series(3, 2, -1.0);
    const EVEN: [f64; 8] = series(4, 2, -1.0);
    let mut is_in_range = true;
    for ((&angle, sine), cosine) in angles.iter().zip(sines).zip(cosines) {
        is_in_range &= Batched::Sin.covers(angle);
        let marked = angle * FRAC_2_PI + ROUNDER;
        let (turns, quarter) = (marked - ROUNDER, marked.to_bits().wrapping_add(advance));
        let (rest, first) = difference(angle - turns * QUARTER_TURN[0], turns * QUARTER_TURN[1]);
        let (x, second) = difference(rest, turns * QUARTER_TURN[2]);
        let (tail, square) = ((first + second) - turns * QUARTER_TURN[3], x * x);
        let near = 1.0 - 0.5 * square;
        let sin = x + (x * square * polynomial(&ODD, square) + tail * near);
        let lost = (1.0 - near) - 0.5 * square;
        let cos = near + (lost - (square * square * polynomial(&EVEN, square) + x * tail));
        let (sin, cos) = if quarter & 1 == 0 { (sin, cos) } else { (cos, -sin) };
        let half_turn = (quarter & 2) << 62;
        *sine = f64::from_bits(sin.to_bits() ^ half_turn);
        *cosine = f64::from_bits(cos.to_bits() ^ half_turn);
    }
    is_in_range
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn exponentials(exponents: &[f64], values: &mut [f64], slopes: &mut [f64]) -> bool {
    const TERMS: [f64; 12] = series(2, 1, 1.0);
    let mut is_in_range = true;
    for ((&exponent, value), slope) in exponents.iter().zip(values).zip(slopes) {
        is_in_range &= Batched::Exp.covers(exponent);
        let marked = exponent * LOG2_E + ROUNDER;
        let doublings = marked - ROUNDER;
        let (head, tail) = (exponent - doublings * DOUBLING[0], doublings * DOUBLING[1]);
        let (x, near) = (head - tail, 1.0 + head);
        let lost = (1.0 - near) + head;
        let reduced = near + (x * x * polynomial(&TERMS, x) + (lost - tail));
        *value = f64::from_bits(reduced.to_bits().wrapping_add(marked.to_bits() << 52));
        *slope = *value;
    }
    is_in_range
}

/// `ln(1 + x)` is `2 artanh(s)` with `s = x / (2 + x)`, and `2 s` is `x - x² / 2 + s x² / 2`.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn logarithms(arguments: &[f64], values: &mut [f64], slopes: &mut [f64]) -> bool {
    const BIAS: u64 = 1f64.to_bits();
    let terms: [f64; 10] = std::array::from_fn(|k| 2.0 / (2 * k + 3) as f64);
    let mut is_in_range = true;
    for ((&argument, value), slope) in arguments.iter().zip(values).zip(slopes) {
        is_in_range &= Batched::Ln.covers(argument);
        let biased = argument.to_bits().wrapping_add(BIAS - FRAC_1_SQRT_2.to_bits()) >> 52;
        let doublings = f64::from_bits(ROUNDER.to_bits() + biased) - (ROUNDER + 1023.0);
        let x =
            f64::from_bits(argument.to_bits().wrapping_sub(biased << 52).wrapping_add(BIAS)) - 1.0;
        let (s, half_square) = (x / (2.0 + x), 0.5 * x * x);
        let rest = s * (half_square + s * s * polynomial(&terms, s * s)) + doublings * DOUBLING[1];
        let (near, lost) = difference(doublings * DOUBLING[0], -x);
        *value = near + ((lost + rest) - half_square);
        *slope = 1.0 / argument;
    }
    is_in_range
}
