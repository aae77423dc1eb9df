//! Closed intervals with outward rounding.
//!
//! Sums, products, quotients and roots are rounded correctly by IEEE 754. Of the platform's other
//! functions it is assumed that they are within [`LIBRARY_ULPS`] of the truth.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// Twice the largest error that glibc documents for any function used here.
pub(crate) const LIBRARY_ULPS: f64 = 4.0;
/// Below this the error of a product may itself underflow.
const TINY: f64 = 1e-280;

/// An infinite end is no member: it says that there is no bound on that side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Interval {
    pub lo: f64,
    pub hi: f64,
}

impl From<f64> for Interval {
    fn from(value: f64) -> Self {
        Self::new(value, value)
    }
}

impl Interval {
    pub const ENTIRE: Self = Self { lo: f64::NEG_INFINITY, hi: f64::INFINITY };
    pub const ZERO: Self = Self { lo: 0.0, hi: 0.0 };
    pub const ONE: Self = Self { lo: 1.0, hi: 1.0 };
    pub const NOT_NEGATIVE: Self = Self { lo: 0.0, hi: f64::INFINITY };

    /// Ends that are NaN or out of order give everything.
    pub fn new(lo: f64, hi: f64) -> Self {
        if lo <= hi { Self { lo: lo.min(f64::MAX), hi: hi.max(f64::MIN) } } else { Self::ENTIRE }
    }

    /// The number that rounds to this one.
    pub fn around(value: f64) -> Self {
        Self::new(value.next_down(), value.next_up())
    }

    pub fn has_zero(self) -> bool {
        self.lo <= 0.0 && self.hi >= 0.0
    }

    pub fn magnitude(self) -> f64 {
        self.hi.max(-self.lo)
    }

    pub fn hull(self, other: Self) -> Self {
        Self { lo: self.lo.min(other.lo), hi: self.hi.max(other.hi) }
    }

    pub fn meet(self, other: Self) -> Self {
        Self::new(self.lo.max(other.lo), self.hi.min(other.hi))
    }

    pub fn max(self, other: Self) -> Self {
        Self { lo: self.lo.max(other.lo), hi: self.hi.max(other.hi) }
    }

    pub fn abs(self) -> Self {
        self.max(-self).meet(Self::NOT_NEGATIVE)
    }

    /// The image under a rising function of the library, which is exact at the argument `exact`.
    pub fn rising(self, function: impl Fn(f64) -> f64, exact: f64) -> Self {
        let image =
            |x: f64| if x == exact { function(x).into() } else { Self::from_library(function(x)) };
        Self::new(image(self.lo).lo, image(self.hi).hi)
    }

    fn from_library(value: f64) -> Self {
        let (value, Self { lo, hi }) = (value.clamp(f64::MIN, f64::MAX), value.into());
        let error = LIBRARY_ULPS * (f64::EPSILON * value.abs() + f64::from_bits(1));
        Self::new((lo - error).next_down(), (hi + error).next_up())
    }

    pub fn sqrt(self) -> Self {
        let root = |x: f64| {
            if is_product(x.sqrt(), x.sqrt(), x) { x.sqrt().into() } else { Self::around(x.sqrt()) }
        };
        Self::new(root(self.lo.max(0.0)).lo, root(self.hi).hi)
    }

    pub fn powi(self, n: u32) -> Self {
        let power = |end: f64| match end.is_finite() {
            true => (0..32 - n.leading_zeros()).rev().fold(Self::ONE, |power, bit| {
                if (n >> bit) & 1 == 1 { power * power * end.into() } else { power * power }
            }),
            false => end.powi(n.min(2 + n % 2) as i32).into(),
        };
        let base = if n.is_multiple_of(2) { self.abs() } else { self };
        let lo = power(base.lo).lo;
        Self::new(if base.lo >= 0.0 { lo.max(0.0) } else { lo }, power(base.hi).hi)
    }

    /// A constant power, over the part of the interval where it is defined.
    pub fn powf(self, power: f64) -> Self {
        match power {
            _ if power < 0.0 => Self::ONE / self.powf(-power),
            _ if power == f64::from(power as u32) => self.powi(power as u32),
            _ if power.fract() == 0.0 && self.lo < 0.0 => Self::ENTIRE,
            0.5 => self.sqrt(),
            _ => Self::new(self.lo.max(0.0), self.hi)
                .rising(|x| x.powf(power), 1.0)
                .meet(Self::NOT_NEGATIVE),
        }
    }

    /// A wave has at most one extreme in less than half a period, and the slopes at the ends show it.
    fn wave(self, value: fn(f64) -> f64, slope: fn(f64) -> f64) -> Self {
        let whole = Self { lo: -1.0, hi: 1.0 };
        if self.hi - self.lo >= 3.0 {
            return whole;
        }
        let [first, last] = [self.lo, self.hi].map(|x| Self::from(x).rising(value, 0.0));
        let mut range = first.hull(last);
        if self.lo < self.hi {
            let (enters, leaves) = (slope(self.lo), slope(self.hi));
            range.hi = if enters >= 0.0 && leaves <= 0.0 { 1.0 } else { range.hi };
            range.lo = if enters <= 0.0 && leaves >= 0.0 { -1.0 } else { range.lo };
        }
        range.meet(whole)
    }

    pub fn sin(self) -> Self {
        self.wave(f64::sin, f64::cos)
    }

    pub fn cos(self) -> Self {
        self.wave(f64::cos, |x| -x.sin())
    }
}

fn is_product(a: f64, b: f64, product: f64) -> bool {
    (product.abs() > TINY && a.mul_add(b, -product) == 0.0)
        || (product == 0.0 && (a == 0.0 || b == 0.0))
}

/// Rounds down. Knuth's two-sum gives the error, so that an exact sum stays exact.
#[inline]
fn sum_down(a: f64, b: f64) -> f64 {
    let (sum, taken) = (a + b, (a + b) - a);
    if (a - (sum - taken)) + (b - taken) >= 0.0 { sum } else { sum.next_down() }
}

#[inline]
fn product_down(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { (a * b).next_down() }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { lo: -self.hi, hi: -self.lo }
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { lo: sum_down(self.lo, other.lo), hi: -sum_down(-self.hi, -other.hi) }
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        if self.lo == self.hi
            && other.lo == other.hi
            && is_product(self.lo, other.lo, self.lo * other.lo)
        {
            return (self.lo * other.lo).into();
        }
        let least = |a: Self, b: Self| {
            let of = |end: f64| product_down(end, if end < 0.0 { b.hi } else { b.lo });
            of(a.lo).min(of(a.hi))
        };
        Self { lo: least(self, other), hi: -least(-self, other) }
    }
}

impl Div for Interval {
    type Output = Self;

    /// Over the divisors that are not 0.
    fn div(self, other: Self) -> Self {
        let quotient = self.lo / other.lo;
        if self.lo == self.hi && other.lo == other.hi && is_product(quotient, other.lo, self.lo) {
            return quotient.into();
        }
        if other.lo < 0.0 && other.hi <= 0.0 {
            return -(self / -other);
        }
        let inverse =
            Self::new((1.0 / other.hi).next_down().max(0.0), (1.0 / other.lo.abs()).next_up());
        self * if other.lo < 0.0 || other.hi == 0.0 { Self::ENTIRE } else { inverse }
    }
}
