//! The one table of elementary functions. Each entry gives a value and two derivatives, in a form
//! that is finite wherever the mathematics is.

use std::f64::consts::{LN_2, LN_10};
use std::fmt::{Debug, Display};
use std::iter::{Product, Sum};
use std::ops::Neg;

/// What the table needs of a number.
pub trait Chain: Copy {
    /// Applies a function with this value, and the two derivatives that `slopes` gives.
    fn chain(self, value: f64, slopes: impl FnOnce() -> (f64, f64)) -> Self;

    /// The same where a derivative may be infinite; a zero times that stays zero.
    fn chain_singular(self, value: f64, slopes: impl FnOnce() -> (f64, f64)) -> Self;

    /// Applies a function of two numbers, with the derivatives `[fa, fb, faa, fab, fbb]`.
    fn chain_pair(self, other: Self, value: f64, slopes: impl FnOnce() -> [f64; 5]) -> Self;

    /// Whether it is known to depend on no unknown.
    fn is_constant(&self) -> bool;
}

impl Chain for f64 {
    #[inline]
    fn chain(self, value: f64, _: impl FnOnce() -> (f64, f64)) -> Self {
        value
    }

    #[inline]
    fn chain_singular(self, value: f64, _: impl FnOnce() -> (f64, f64)) -> Self {
        value
    }

    #[inline]
    fn chain_pair(self, _: Self, value: f64, _: impl FnOnce() -> [f64; 5]) -> Self {
        value
    }

    #[inline]
    fn is_constant(&self) -> bool {
        true
    }
}

impl Real for f64 {
    #[inline]
    fn value(self) -> f64 {
        self
    }
}

/// Writes methods from rows of `name from owner: rule |x, f| (first, second)`, where `f` is the value.
/// Rust's own inverse hyperbolic functions lose digits and overflow, so those come from libm.
macro_rules! table {
    ($($name:ident from $owner:ident: $rule:ident |$x:ident, $f:tt| $slopes:expr;)*) => {$(
        #[doc = concat!("As [`f64::", stringify!($name), "`].")]
        #[inline(always)]
        #[must_use]
        fn $name(self) -> Self {
            let $x = self.value();
            let value = $owner::$name($x);
            self.$rule(value, || {
                let $f = value;
                $slopes
            })
        }
    )*};
}

/// A real number that may carry derivatives. Write a function once over `D: Real`, and a model
/// can call it with unknowns.
///
/// It has the arithmetic of `f64`, with an `f64` allowed on the right (`x * 2.0`), and compares by
/// value. `D::from(2.0)` makes a constant. `Complex<D>` has its arithmetic too.
///
/// Its `abs`, `max`, `min` and `hypot` are kinks like those in the model, unless the function also branches on an
/// unknown. A branch is differentiated on the side that is taken. This trait cannot be implemented elsewhere.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a number that can carry derivatives",
    note = "a function of unknowns is written over `D: minimax::Real`, takes `D` or `&[D]`, and returns `D`"
)]
pub trait Real:
    Chain
    + num_traits::NumAssign
    + num_traits::NumOps<f64>
    + num_traits::NumAssignOps<f64>
    + for<'a> num_traits::NumOps<&'a Self>
    + Neg<Output = Self>
    + From<f64>
    + PartialOrd
    + PartialOrd<f64>
    + Sum
    + for<'a> Sum<&'a Self>
    + Product
    + Default
    + Debug
    + Display
    + Send
    + Sync
    + 'static
{
    /// The plain value. Whatever is computed from it counts as a constant.
    fn value(self) -> f64;

    table! {
        recip from f64: chain |_x, f| (-f * f, 2.0 * f * f * f);
        sqrt from f64: chain_singular |x, f| (0.5 / f.abs(), -0.25 / (f * x).abs());
        cbrt from f64: chain_singular |x, f| (1.0 / (3.0 * f * f), -2.0 / (9.0 * f * f * x));
        exp from f64: chain |_x, f| (f, f);
        exp2 from f64: chain |_x, f| (LN_2 * f, LN_2 * LN_2 * f);
        exp_m1 from f64: chain |x, _| (x.exp(), x.exp());
        ln from f64: chain |x, _| (1.0 / x, -1.0 / x / x);
        ln_1p from f64: chain |x, _| (1.0 / (1.0 + x), -1.0 / (1.0 + x).powi(2));
        log2 from f64: chain |x, _| (1.0 / (LN_2 * x), -1.0 / (LN_2 * x) / x);
        log10 from f64: chain |x, _| (1.0 / (LN_10 * x), -1.0 / (LN_10 * x) / x);
        sin from f64: chain |x, f| (x.cos(), -f);
        cos from f64: chain |x, f| (-x.sin(), -f);
        tan from f64: chain |_x, f| (1.0 + f * f, 2.0 * f * (1.0 + f * f));
        asin from f64: chain_singular |x, _| inverse_root(x, ((1.0 - x) * (1.0 + x)).sqrt(), 1.0, 1.0);
        acos from f64: chain_singular |x, _| inverse_root(x, ((1.0 - x) * (1.0 + x)).sqrt(), -1.0, -1.0);
        atan from f64: chain |x, _| { let slope = 1.0 / (1.0 + x * x); (slope, -2.0 * (x * slope) * slope) };
        sinh from f64: chain |x, f| (x.cosh(), f);
        cosh from f64: chain |x, f| (x.sinh(), f);
        tanh from f64: chain |x, f| { let slope = x.cosh().recip().powi(2); (slope, -2.0 * f * slope) };
        asinh from libm: chain |x, _| inverse_root(x, x.hypot(1.0), 1.0, -1.0);
        acosh from libm: chain_singular |x, _| inverse_root(x, (x - 1.0).sqrt() * (x + 1.0).sqrt(), 1.0, -1.0);
        atanh from libm: chain |x, _| { let slope = 1.0 / ((1.0 - x) * (1.0 + x)); (slope, 2.0 * x * slope * slope) };
        abs from f64: chain |x, _| (1f64.copysign(x), 0.0);
    }

    /// The sine and the cosine.
    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        let (sin, cos) = f64::sin_cos(self.value());
        (self.chain(sin, || (cos, -sin)), self.chain(cos, || (-sin, -cos)))
    }

    /// A whole power.
    #[inline(always)]
    #[must_use]
    fn powi(self, n: i32) -> Self {
        let (x, power) = (self.value(), f64::from(n));
        match n {
            0 => Self::from(1.0),
            1 => self,
            _ => self.chain(f64::powi(x, n), || {
                let lower = |by: i32| f64::powi(x, n.saturating_sub(by));
                (power * lower(1), power * (power - 1.0) * lower(2))
            }),
        }
    }

    /// A constant power. A whole power of a negative number is fine.
    #[inline(always)]
    #[must_use]
    fn powf(self, power: f64) -> Self {
        if power == f64::from(power as i8) && (-8.0..=8.0).contains(&power) {
            return Real::powi(self, power as i32);
        }
        let (x, value) = (self.value(), f64::powf(self.value(), power));
        self.chain_singular(value, || power_slopes(x, power, value))
    }

    /// A power whose exponent may depend on unknowns too.
    #[inline(always)]
    #[must_use]
    fn pow(self, exponent: Self) -> Self {
        let (x, power) = (self.value(), exponent.value());
        if exponent.is_constant() {
            return Real::powf(self, power);
        }
        let value = f64::powf(x, power);
        // At a base of 0 the power vanishes faster than the logarithm grows.
        let logarithm = if x == 0.0 && power > 0.0 { 0.0 } else { f64::ln(x) };
        let (by_exponent, twice) = (value * logarithm, value * logarithm * logarithm);
        if self.is_constant() {
            return exponent.chain(value, || (by_exponent, twice));
        }
        self.chain_pair(exponent, value, || {
            let (first, second) = power_slopes(x, power, value);
            [first, by_exponent, second, first * logarithm + f64::powf(x, power - 1.0), twice]
        })
    }

    /// As [`f64::hypot`].
    #[inline(always)]
    #[must_use]
    fn hypot(self, other: Self) -> Self {
        let (a, b) = (self.value(), other.value());
        let length = length(a, b);
        self.chain_pair(other, length, || {
            let (cos, sin) = (a / length, b / length);
            [cos, sin, sin * sin / length, -cos * sin / length, cos * cos / length]
        })
    }

    /// As [`f64::atan2`]: the angle of the point `(x, self)`.
    #[inline(always)]
    #[must_use]
    fn atan2(self, x: Self) -> Self {
        let (a, b) = (self.value(), x.value());
        self.chain_pair(x, f64::atan2(a, b), || {
            let length = length(a, b);
            let (sin, cos) = (a / length / length, b / length / length);
            [cos, -sin, -2.0 * cos * sin, sin * sin - cos * cos, 2.0 * cos * sin]
        })
    }

    /// The greater of two, or NaN if either is.
    #[inline(always)]
    #[must_use]
    fn max(self, other: Self) -> Self {
        if other.value() > self.value() || other.value().is_nan() { other } else { self }
    }

    /// The lesser of two, or NaN if either is.
    #[inline(always)]
    #[must_use]
    fn min(self, other: Self) -> Self {
        if other.value() < self.value() || other.value().is_nan() { other } else { self }
    }
}

/// The slopes `a / root` and `b x / root³` of the inverse functions.
#[inline]
fn inverse_root(x: f64, root: f64, a: f64, b: f64) -> (f64, f64) {
    (a / root, b * (x / root) / root / root)
}

#[inline]
fn power_slopes(x: f64, power: f64, value: f64) -> (f64, f64) {
    let (lower, lowest) = if value.is_normal() {
        (value / x, value / x / x)
    } else {
        (x.powf(power - 1.0), x.powf(power - 2.0))
    };
    let times = |factor: f64, value: f64| if factor == 0.0 { 0.0 } else { factor * value };
    (times(power, lower), times(power * (power - 1.0), lowest))
}

/// `hypot`, by the much quicker square root wherever the squares are in range.
#[inline]
fn length(a: f64, b: f64) -> f64 {
    let square = a * a + b * b;
    if (1e-280..1e280).contains(&square) { square.sqrt() } else { a.hypot(b) }
}
