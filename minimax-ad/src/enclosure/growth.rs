//! Enclosures out to infinity. Plain intervals make `∞ / ∞` of every fraction, so each value is
//! kept as a power of the position times an interval.

use super::Arithmetic;
use super::elementary::range;
use super::interval::Interval;
use crate::record::operation::Unary;

/// An exponential that dies away counts as this negative power.
const DECAY: f64 = 64.0;
/// Powers are multiples of its inverse, so that they add without rounding.
pub(super) const GRAIN: f64 = 1024.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Growth {
    power: f64,
    factor: Interval,
}

/// A cell in which the position along `axis` goes to infinity, from a distance of 1 or more.
pub(super) struct Tail<'a> {
    pub cell: &'a [(f64, f64)],
    pub axis: usize,
}

impl Tail<'_> {
    fn distance(&self) -> Interval {
        Interval::new(self.cell[self.axis].0, self.cell[self.axis].1).abs()
    }

    fn grown(&self, power: f64, factor: Interval) -> Growth {
        match (power * GRAIN).fract() == 0.0 && power.abs() < GRAIN {
            true => Growth { power, factor },
            false => self.constant(Interval::ENTIRE),
        }
    }

    fn factor_at(&self, a: &Growth, power: f64) -> Interval {
        a.factor * self.distance().powf(a.power - power)
    }
}

impl Arithmetic for Tail<'_> {
    type Value = Growth;

    fn constant(&self, factor: Interval) -> Growth {
        Growth { power: 0.0, factor }
    }

    fn position(&self, axis: usize) -> Growth {
        let (lo, hi) = self.cell[axis];
        if axis == self.axis {
            Growth { power: 1.0, factor: lo.signum().into() }
        } else {
            self.constant(Interval::new(lo, hi))
        }
    }

    fn range(&self, a: &Growth) -> Interval {
        self.factor_at(a, 0.0)
    }

    fn add(&self, a: &Growth, b: &Growth) -> Growth {
        let power = match (a.factor, b.factor) {
            (Interval::ZERO, _) => b.power,
            (_, Interval::ZERO) => a.power,
            _ => a.power.max(b.power),
        };
        Growth { power, factor: self.factor_at(a, power) + self.factor_at(b, power) }
    }

    fn multiply(&self, a: &Growth, b: &Growth) -> Growth {
        self.grown(a.power + b.power, a.factor * b.factor)
    }

    fn divide(&self, a: &Growth, b: &Growth) -> Growth {
        self.grown(a.power - b.power, a.factor / b.factor)
    }

    fn power(&self, a: &Growth, power: f64) -> Growth {
        match (power * GRAIN).fract() == 0.0 {
            true => self.grown(a.power * power, a.factor.powf(power)),
            false => self.constant(self.range(a).powf(power)),
        }
    }

    fn function(&self, function: Unary, a: &Growth) -> Growth {
        let near = Interval::from(self.distance().lo);
        let exponent = Interval::from(a.factor.hi) * near.powf(a.power);
        match function {
            Unary::Sqrt => self.power(a, 0.5),
            // From here on the exponential falls faster than the power that stands for it.
            Unary::Exp if a.power > 0.0 && (exponent * a.power.into()).hi < -DECAY => {
                let most = range(Unary::Exp, exponent + range(Unary::Ln, near) * DECAY.into());
                Growth { power: -DECAY, factor: most.hull(Interval::ZERO) }
            }
            _ => self.constant(range(function, self.range(a))),
        }
    }

    fn negate(&self, a: &Growth) -> Growth {
        Growth { factor: -a.factor, ..*a }
    }

    fn crossing(&self, a: &Growth, b: &Growth, _: Interval) -> Growth {
        let power = a.power.max(b.power);
        Growth { power, factor: self.factor_at(a, power).max(self.factor_at(b, power)) }
    }

    fn jump(&self, range: Interval) -> Growth {
        self.constant(range)
    }
}
