//! Which recorded formulas are convex in the unknowns, by the rules of composition (Grant, Boyd and Ye
//! 2006). A formula that they do not cover is not known to be.

use crate::enclosure::{Interval, range};
use crate::record::operation::{Binary, Op, Unary};
use minimax_functions::{self as table, Trend};

/// What is known of one operation within the unknowns' bounds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bend {
    is_constant: bool,
    pub is_convex: bool,
    is_concave: bool,
    range: Interval,
}

/// A function of one number on some range.
#[derive(Clone, Copy)]
struct Outer {
    is_convex: bool,
    rises: bool,
    falls: bool,
}

const RISING_CONCAVE: Outer = Outer { is_convex: false, rises: true, falls: false };
const FALLING_CONVEX: Outer = Outer { is_convex: true, rises: false, falls: true };

impl Bend {
    const UNKNOWN: Self =
        Self { is_constant: false, is_convex: false, is_concave: false, range: Interval::ENTIRE };

    pub fn affine(range: Interval, is_constant: bool) -> Self {
        Self { is_constant, is_convex: true, is_concave: true, range }
    }

    fn is_affine(self) -> bool {
        self.is_convex && self.is_concave
    }

    /// Of the largest eigenvalue of a matrix with these entries.
    pub fn eigenvalue(mut entries: impl Iterator<Item = Self>) -> Self {
        Self { is_convex: entries.all(Self::is_affine), ..Self::UNKNOWN }
    }

    fn scaled(self, factor: Interval) -> Self {
        let (keeps, turns) = (factor.lo >= 0.0 || self.is_affine(), factor.hi <= 0.0);
        Self {
            is_convex: keeps && self.is_convex || turns && self.is_concave,
            is_concave: keeps && self.is_concave || turns && self.is_convex,
            range: self.range * factor,
            ..self
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            is_constant: self.is_constant && other.is_constant,
            is_convex: self.is_convex && other.is_convex,
            is_concave: self.is_concave && other.is_concave,
            range: self.range + other.range,
        }
    }

    fn under(self, outer: Outer, range: Interval) -> Self {
        let (same, other) = if outer.is_convex {
            (self.is_convex, self.is_concave)
        } else {
            (self.is_concave, self.is_convex)
        };
        let holds = self.is_affine() || (outer.rises && same) || (outer.falls && other);
        Self {
            is_constant: false,
            is_convex: holds && outer.is_convex,
            is_concave: holds && !outer.is_convex,
            range,
        }
    }

    /// A convex function that is least at 0, as `abs` is.
    fn valley(self) -> Outer {
        Outer { is_convex: true, rises: self.range.lo >= 0.0, falls: self.range.hi <= 0.0 }
    }

    fn function(self, operation: Unary) -> Self {
        let Some(function) = operation.function() else { return self.scaled((-1.0).into()) };
        let (facts, range) = (function.facts(), range(operation, self.range));
        let is_convex = facts.bend == table::Bend::Convex;
        match (facts.bend, facts.trend) {
            (table::Bend::Neither, _) | (_, Trend::Mixed) => Self { range, ..Self::UNKNOWN },
            (_, Trend::Valley) => self.under(self.valley(), range),
            (_, Trend::Rising) => self.under(Outer { is_convex, ..RISING_CONCAVE }, range),
        }
    }

    /// The power is positive. One that is not whole has a domain that ends at 0.
    fn power(self, power: f64) -> Self {
        let range = self.range.powf(power);
        match power % 2.0 {
            _ if power < 1.0 => self.under(RISING_CONCAVE, range),
            1.0 if self.range.hi <= 0.0 => self.under(RISING_CONCAVE, range),
            1.0 if self.range.lo < 0.0 => Self { range, ..Self::UNKNOWN },
            _ => self.under(self.valley(), range),
        }
    }
}

/// `leaf` tells of the unknowns, the positions and what could not be followed, by number.
pub(crate) fn bends(ops: &[Op], leaf: impl Fn(usize, &[Bend]) -> Option<Bend>) -> Vec<Bend> {
    let mut all: Vec<Bend> = Vec::with_capacity(ops.len());
    for (number, &(mut op)) in ops.iter().enumerate() {
        let bend = match op {
            Op::Constant(value) => Bend::affine(value.into(), true),
            Op::Unknown(_) | Op::Position(_) | Op::Opaque(_) => {
                leaf(number, &all).unwrap_or(Bend::UNKNOWN)
            }
            Op::Unary(function, a) => all[a].function(function),
            Op::Power(a, power) => all[a].power(power),
            Op::Binary(function, [a, b]) => binary(function, [a, b], ops, &all),
            Op::Select([choice, a, b]) if all[choice].is_constant => {
                Bend { range: all[a].range.hull(all[b].range), ..all[a].plus(all[b]) }
            }
            Op::Select(_) => Bend::UNKNOWN,
        };
        let operands = op.operands();
        let is_constant = !operands.is_empty() && operands.iter().all(|&k| all[k].is_constant);
        all.push(if is_constant { Bend::affine(bend.range, true) } else { bend });
    }
    all
}

fn binary(function: Binary, [first, second]: [usize; 2], ops: &[Op], all: &[Bend]) -> Bend {
    let (a, b) = (all[first], all[second]);
    let is_same = first == second
        || matches!((ops[first], ops[second]), (Op::Unknown(i), Op::Unknown(j)) if i == j);
    let positive = Interval::new(0.0, f64::INFINITY);
    match function {
        Binary::Add => a.plus(b),
        Binary::Sub => a.plus(b.scaled((-1.0).into())),
        Binary::Mul if b.is_constant => a.scaled(b.range),
        Binary::Mul if a.is_constant => b.scaled(a.range),
        Binary::Mul if is_same => a.power(2.0),
        Binary::Div if b.is_constant => a.scaled(Interval::from(1.0) / b.range),
        Binary::Div if a.is_constant => {
            // Every negative power is convex and falls, so it is the base that must be concave.
            let base = if let Op::Power(base, _) = ops[second] { all[base] } else { b };
            if base.range.lo >= 0.0 {
                base.under(FALLING_CONVEX, positive).scaled(a.range)
            } else {
                Bend::UNKNOWN
            }
        }
        Binary::Pow if a.is_constant && a.range.lo > 0.0 => b.under(
            Outer { is_convex: true, rises: a.range.lo >= 1.0, falls: a.range.hi <= 1.0 },
            positive,
        ),
        Binary::Hypot => Bend {
            is_concave: false,
            ..a.under(a.valley(), positive).plus(b.under(b.valley(), positive))
        },
        Binary::Max => Bend { is_concave: false, range: a.range.max(b.range), ..a.plus(b) },
        _ => Bend::UNKNOWN,
    }
}
