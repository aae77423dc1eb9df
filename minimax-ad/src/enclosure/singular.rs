//! Enclosures beside a point where no Taylor series exists, as for `t ln t` or a root over a root. Each
//! value is a constant plus a power of the distance times an interval, so that powers can cancel.

use super::Arithmetic;
use super::elementary::{coefficients, power_coefficients, range};
use super::growth::GRAIN;
use super::interval::Interval;
use crate::record::operation::Unary;

/// Up to a distance `d` of 1, `ln d` is `d` to this power times a number from the second to 0.
const LOGARITHM: [f64; 2] = [-1.0 / 16.0, -6.0];

/// At each distance `d` above 0, the value lies in `base + dᵖ factor`. It always lies in `whole`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Germ {
    base: Interval,
    power: f64,
    factor: Interval,
    whole: Interval,
}

/// The positions on one side of a point, up to a distance of at most 1.
pub(super) struct Beside {
    pub centre: f64,
    pub side: f64,
    pub reach: f64,
}

impl Beside {
    fn distance(&self, power: f64) -> Interval {
        Interval::new(0.0, self.reach).powf(power)
    }

    /// Powers are multiples of a grain, so that they add without rounding. The rest joins the factor.
    fn germ(&self, base: Interval, power: f64, factor: Interval, plain: Interval) -> Germ {
        if power.abs() >= GRAIN {
            return self.constant(plain);
        }
        let even = (power * GRAIN).floor() / GRAIN;
        let rest = Interval::from(power) - even.into();
        let factor = if even == power {
            factor
        } else {
            factor * self.distance(rest.lo).hull(Interval::ZERO)
        };
        Germ { base, power: even, factor, whole: plain.meet(base + self.distance(even) * factor) }
    }

    /// The least power of some parts, and their sum in it.
    fn gathered(&self, parts: &[(f64, Interval)]) -> (f64, Interval) {
        let parts = parts.iter().filter(|part| part.1 != Interval::ZERO);
        let least = parts.clone().map(|part| part.0).reduce(f64::min).unwrap_or(0.0);
        let add = |sum: Interval, &(power, factor): &(f64, Interval)| {
            sum + factor * self.distance(power - least)
        };
        (least, parts.fold(Interval::ZERO, add))
    }

    /// By the mean value theorem. `slopes` gives a function's first two Taylor coefficients.
    fn through(
        &self,
        a: &Germ,
        plain: Interval,
        slopes: impl Fn(Interval) -> Vec<Interval>,
    ) -> Germ {
        let slope = slopes(a.base.hull(a.whole)).get(1).copied().unwrap_or(Interval::ZERO);
        match a.power > 0.0 && slope.magnitude().is_finite() {
            true => self.germ(slopes(a.base)[0], a.power, slope * a.factor, plain),
            false => self.constant(plain),
        }
    }

    /// `acos(1 - e)`, or with a sign of 1 `acosh(1 + e)`. It is `√(2e)` over a number between 1 and
    /// `√(1 ± e/2)`.
    fn arc(&self, e: &Germ, sign: f64, plain: Interval) -> Germ {
        let root = self.power(&self.add(e, e), 0.5);
        let stretch = (Interval::ONE + e.whole * (0.5 * sign).into()).sqrt().hull(Interval::ONE);
        let arc = self.multiply(&root, &self.constant(Interval::ONE / stretch));
        Germ { whole: arc.whole.meet(plain), ..arc }
    }
}

impl Arithmetic for Beside {
    type Value = Germ;

    fn constant(&self, value: Interval) -> Germ {
        Germ { base: value, power: 0.0, factor: Interval::ZERO, whole: value }
    }

    fn position(&self, _: usize) -> Germ {
        self.germ(self.centre.into(), 1.0, self.side.into(), Interval::ENTIRE)
    }

    fn range(&self, a: &Germ) -> Interval {
        a.whole
    }

    fn negate(&self, a: &Germ) -> Germ {
        Germ { base: -a.base, factor: -a.factor, whole: -a.whole, ..*a }
    }

    fn add(&self, a: &Germ, b: &Germ) -> Germ {
        let (power, factor) = self.gathered(&[(a.power, a.factor), (b.power, b.factor)]);
        self.germ(a.base + b.base, power, factor, a.whole + b.whole)
    }

    fn multiply(&self, a: &Germ, b: &Germ) -> Germ {
        let both = (a.power + b.power, a.factor * b.factor);
        let (power, factor) =
            self.gathered(&[(a.power, a.factor * b.base), (b.power, b.factor * a.base), both]);
        self.germ(a.base * b.base, power, factor, a.whole * b.whole)
    }

    fn divide(&self, a: &Germ, b: &Germ) -> Germ {
        self.multiply(a, &self.power(b, -1.0))
    }

    fn power(&self, a: &Germ, power: f64) -> Germ {
        let (plain, product) = (a.whole.powf(power), Interval::from(a.power) * power.into());
        match a.base == Interval::ZERO && product.lo == product.hi {
            true => self.germ(Interval::ZERO, product.lo, a.factor.powf(power), plain),
            false => self.through(a, plain, |x| power_coefficients(x, power, 1)),
        }
    }

    fn function(&self, function: Unary, a: &Germ) -> Germ {
        let plain = range(function, a.whole);
        let (one, quarter_turn) =
            (self.constant(Interval::ONE), Interval::around(std::f64::consts::FRAC_PI_2));
        match function {
            Unary::Sqrt => self.power(a, 0.5),
            Unary::Ln if a.base == Interval::ZERO && a.factor.lo > 0.0 => {
                let factor = Interval::new(LOGARITHM[1], 0.0) * a.power.into();
                self.germ(range(Unary::Ln, a.factor), LOGARITHM[0], factor, plain)
            }
            Unary::Log2 | Unary::Log10 => {
                let radix = if function == Unary::Log2 { 2.0 } else { 10.0 };
                self.divide(
                    &self.function(Unary::Ln, a),
                    &self.constant(range(Unary::Ln, radix.into())),
                )
            }
            Unary::Acos if a.base == Interval::ONE => {
                self.arc(&self.add(&one, &self.negate(a)), -1.0, plain)
            }
            Unary::Acosh if a.base == Interval::ONE => {
                self.arc(&self.add(a, &self.negate(&one)), 1.0, plain)
            }
            Unary::Asin if a.base == Interval::ONE => {
                self.add(&self.constant(quarter_turn), &self.negate(&self.function(Unary::Acos, a)))
            }
            _ => self.through(a, plain, |x| coefficients(function, x, 1)),
        }
    }

    fn crossing(&self, _: &Germ, _: &Germ, range: Interval) -> Germ {
        self.constant(range)
    }

    fn jump(&self, range: Interval) -> Germ {
        self.constant(range)
    }
}
