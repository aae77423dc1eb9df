//! Bounds on a recorded formula that hold at every real point of a cell where it is defined.

#[cfg(test)]
mod batched_tests;
mod elementary;
mod growth;
mod interval;
#[cfg(test)]
pub(crate) mod precise;
mod series;
mod singular;
mod taylor;
#[cfg(test)]
mod tests;

use crate::record::operation::{Binary, Op, Unary};
use crate::record::program::Program;
pub(crate) use elementary::range;
use growth::Tail;
pub(crate) use interval::Interval;
#[cfg(test)]
pub(crate) use interval::LIBRARY_ULPS;
use minimax_core::support::Enclosure;
use series::Monomials;
use singular::Beside;
use std::f64::consts::FRAC_PI_2;
use taylor::Taylor;

/// The order of the expansion by the number of dimensions, so that a series stays short.
const ORDERS: [usize; 6] = [10, 6, 4, 3, 3, 2];

/// What a way of enclosing must do. The other operations are made from these.
trait Arithmetic {
    type Value: Clone;

    fn constant(&self, value: Interval) -> Self::Value;
    fn position(&self, axis: usize) -> Self::Value;
    fn range(&self, a: &Self::Value) -> Interval;
    fn negate(&self, a: &Self::Value) -> Self::Value;
    fn add(&self, a: &Self::Value, b: &Self::Value) -> Self::Value;
    fn multiply(&self, a: &Self::Value, b: &Self::Value) -> Self::Value;
    fn divide(&self, a: &Self::Value, b: &Self::Value) -> Self::Value;
    fn power(&self, a: &Self::Value, power: f64) -> Self::Value;
    fn function(&self, function: Unary, a: &Self::Value) -> Self::Value;
    /// The greater of two that may cross, whose range is known.
    fn crossing(&self, a: &Self::Value, b: &Self::Value, range: Interval) -> Self::Value;
    /// A function of which only the range is known.
    fn jump(&self, range: Interval) -> Self::Value;

    fn lead(&self, a: &Self::Value, b: &Self::Value) -> Interval {
        self.range(&self.add(a, &self.negate(b)))
    }

    fn greater(&self, a: &Self::Value, b: &Self::Value, least: f64) -> Self::Value {
        match self.lead(a, b) {
            lead if lead.lo >= 0.0 => a.clone(),
            lead if lead.hi <= 0.0 => b.clone(),
            _ => self.crossing(
                a,
                b,
                self.range(a).max(self.range(b)).max(Interval { lo: least, hi: least }),
            ),
        }
    }

    fn angle(&self, y: &Self::Value, x: &Self::Value) -> Self::Value {
        let (across, up, right) = (self.range(x), self.range(y), Interval::around(FRAC_PI_2));
        let turned = |quarters: f64, above, below| {
            self.add(
                &self.constant(right * quarters.into()),
                &self.function(Unary::Atan, &self.divide(above, below)),
            )
        };
        let against = self.negate(x);
        match () {
            () if across.lo > 0.0 => turned(0.0, y, x),
            () if !up.has_zero() => turned(up.lo.signum(), &against, y),
            () => self.jump(
                right
                    * Interval::new(
                        if up.lo >= 0.0 { 0.0 } else { -2.0 },
                        if across.lo >= 0.0 { 1.0 } else { 2.0 },
                    ),
            ),
        }
    }

    fn binary(&self, function: Binary, a: &Self::Value, b: &Self::Value) -> Self::Value {
        match function {
            Binary::Add => self.add(a, b),
            Binary::Sub => self.add(a, &self.negate(b)),
            Binary::Mul => self.multiply(a, b),
            Binary::Div => self.divide(a, b),
            Binary::Max => self.greater(a, b, f64::NEG_INFINITY),
            Binary::Atan2 => self.angle(a, b),
            Binary::Hypot => {
                self.function(Unary::Sqrt, &self.add(&self.power(a, 2.0), &self.power(b, 2.0)))
            }
            Binary::Pow => match self.range(b) {
                Interval { lo, hi } if lo == hi => self.power(a, lo),
                // A negative base has a power wherever the exponent is whole.
                Interval { lo, hi } if self.range(a).lo < 0.0 && lo.ceil() <= hi => {
                    self.jump(Interval::ENTIRE)
                }
                _ => self.function(Unary::Exp, &self.multiply(b, &self.function(Unary::Ln, a))),
            },
            Binary::Less => match self.lead(a, b) {
                lead if lead.hi < 0.0 => self.constant(Interval::ONE),
                lead if lead.lo >= 0.0 => self.constant(Interval::ZERO),
                _ => self.jump(Interval::new(0.0, 1.0)),
            },
        }
    }

    fn run(&self, program: &Program, x: &[f64]) -> Self::Value {
        let mut values: Vec<Self::Value> = Vec::with_capacity(program.ops.len());
        for op in &program.ops {
            values.push(match *op {
                Op::Constant(value) => self.constant(value.into()),
                Op::Unknown(j) => self.constant(x[j].into()),
                Op::Position(axis) => self.position(axis),
                Op::Unary(Unary::Neg, a) => self.negate(&values[a]),
                Op::Unary(Unary::Abs, a) => self.greater(&values[a], &self.negate(&values[a]), 0.0),
                Op::Unary(function, a) => self.function(function, &values[a]),
                Op::Power(base, power) => self.power(&values[base], power),
                Op::Binary(function, [a, b]) => self.binary(function, &values[a], &values[b]),
                Op::Select([choice, then, otherwise]) => match self.range(&values[choice]) {
                    Interval::ZERO => values[otherwise].clone(),
                    taken if !taken.has_zero() => values[then].clone(),
                    _ => self.jump(self.range(&values[then]).hull(self.range(&values[otherwise]))),
                },
                Op::Opaque(_) => self.jump(Interval::ENTIRE),
            });
        }
        values.swap_remove(values.len() - 1)
    }
}

#[derive(Debug)]
pub(crate) struct Encloser(Monomials);

impl Encloser {
    pub fn new(dimensions: usize) -> Self {
        Self(Monomials::new(dimensions, ORDERS[dimensions.min(ORDERS.len()) - 1]))
    }

    pub fn enclose(
        &self,
        program: &Program,
        x: &[f64],
        cell: &[(f64, f64)],
        about: &[f64],
    ) -> Enclosure {
        let Some(axis) = cell.iter().position(|&(lo, hi)| !(hi - lo).is_finite()) else {
            // The remainder is taken all the way to the point, and the polynomial over the cell alone.
            let reach = |(&(lo, hi), &at): (&(f64, f64), &f64)| (lo.min(at), hi.max(at));
            let hull: Vec<_> = cell.iter().zip(about).map(reach).collect();
            let mut taylor = Taylor::new(&self.0, &hull, about);
            let value = taylor.run(program, x);
            if hull != cell {
                taylor.narrow(cell);
            }
            let Interval { lo, hi } = value.at_point[0];
            let upper = match (taylor.range(&value).hi, cell) {
                (f64::INFINITY, &[ends]) => beside(program, x, ends, about[0]),
                (upper, _) => upper,
            };
            return Enclosure { upper, at_point: (lo, hi), shares: taylor.shares(&value) };
        };
        let (tail, (lo, hi)) = (Tail { cell, axis }, cell[axis]);
        let upper = if lo >= 1.0 || hi <= -1.0 {
            tail.range(&tail.run(program, x)).hi
        } else {
            f64::INFINITY
        };
        Enclosure {
            upper,
            at_point: (f64::NEG_INFINITY, f64::INFINITY),
            shares: vec![f64::INFINITY; cell.len()],
        }
    }
}

/// A bound over a short cell that holds a singular point.
fn beside(program: &Program, x: &[f64], (lo, hi): (f64, f64), centre: f64) -> f64 {
    if !(lo < hi && (lo..=hi).contains(&centre) && hi - lo <= 0.5) {
        return f64::INFINITY;
    }
    let upper = |(side, end): (f64, f64)| {
        let reach = (Interval::from(end) - centre.into()).magnitude();
        let beside = Beside { centre, side, reach };
        beside.range(&beside.run(program, x)).hi
    };
    [(-1.0, lo), (1.0, hi)]
        .into_iter()
        .filter(|one| one.1 != centre)
        .map(upper)
        .fold(f64::MIN, f64::max)
}
