//! Taylor's theorem over a cell. Digits cancel in the coefficients at one point, and only the
//! remainder is enclosed over the whole cell (Chevillard, Harrison, Joldeş and Lauter 2011).

use super::Arithmetic;
use super::elementary::{coefficients, power_coefficients};
use super::interval::Interval;
use super::series::{Monomials, Series, zip};
use crate::record::operation::Unary;

/// A function's coefficients at the point of expansion, and anywhere in the cell. Those of a
/// derivative that may not exist are unbounded.
#[derive(Clone, Debug)]
pub(super) struct Expansion {
    pub at_point: Series,
    pub over_cell: Series,
}

/// The variables are the distances from the point, each over a power of two near the cell's width.
pub(super) struct Taylor<'a> {
    monomials: &'a Monomials,
    positions: Vec<Expansion>,
    /// Each axis's point of expansion, and its unit.
    frame: Vec<(f64, f64)>,
    /// Each monomial's range over the cell.
    ranges: Vec<Interval>,
}

impl<'a> Taylor<'a> {
    pub fn new(monomials: &'a Monomials, cell: &[(f64, f64)], about: &[f64]) -> Self {
        let unit =
            |&(lo, hi): &(f64, f64)| 2f64.powi((hi - lo).log2().clamp(-1000.0, 1000.0) as i32);
        let frame: Vec<_> = about.iter().copied().zip(cell.iter().map(unit)).collect();
        let position = |axis: usize| {
            let ((lo, hi), (about, unit)) = (cell[axis], frame[axis]);
            let line = |first: Interval| {
                let slopes =
                    (0..=axis).map(|other| Interval::from(if other == axis { unit } else { 0.0 }));
                [first].into_iter().chain(slopes.filter(|_| lo < hi)).collect()
            };
            Expansion { at_point: line(about.into()), over_cell: line(Interval::new(lo, hi)) }
        };
        let positions = (0..cell.len()).map(position).collect();
        let mut taylor = Self { monomials, positions, frame, ranges: Vec::new() };
        taylor.narrow(cell);
        taylor
    }

    /// From now on ranges are over this part of the cell.
    pub fn narrow(&mut self, part: &[(f64, f64)]) {
        let variable = |(&(lo, hi), &(about, unit)): (&(f64, f64), &(f64, f64))| {
            (Interval::new(lo, hi) - about.into()) / unit.into()
        };
        let variables: Vec<Interval> = part.iter().zip(&self.frame).map(variable).collect();
        let range = |powers: &Vec<u32>| {
            let factors = variables.iter().zip(powers).filter(|factor| *factor.1 > 0);
            factors
                .fold(Interval::ONE, |product, (variable, &power)| product * variable.powi(power))
        };
        self.ranges = self.monomials.powers.iter().map(range).collect();
    }

    /// For each axis, how much of the range is owed to it.
    pub fn shares(&self, value: &Expansion) -> Vec<f64> {
        let mut shares = vec![0.0; self.positions.len()];
        for (k, powers) in self.monomials.powers.iter().enumerate().take(value.over_cell.len()) {
            let series = if self.monomials.degree(k) == self.monomials.order {
                &value.over_cell
            } else {
                &value.at_point
            };
            let size = series
                .get(k)
                .map_or(0.0, |&coefficient| (coefficient * self.ranges[k]).magnitude());
            shares
                .iter_mut()
                .zip(powers)
                .filter(|entry| *entry.1 > 0)
                .for_each(|entry| *entry.0 += size);
        }
        shares
    }

    fn apply(&self, a: &Expansion, of: impl Fn(Interval, usize) -> Vec<Interval>) -> Expansion {
        let order = if a.over_cell.len() == 1 { 0 } else { self.monomials.order };
        let compose =
            |series: &Series, first: Interval| self.monomials.compose(&of(first, order), series);
        Expansion {
            at_point: compose(&a.at_point, a.at_point[0]),
            over_cell: compose(&a.over_cell, self.range(a)),
        }
    }

    /// One of two, which meet without a jump if `is_continuous`.
    fn either(
        &self,
        a: &Expansion,
        b: &Expansion,
        range: Interval,
        is_continuous: bool,
    ) -> Expansion {
        let bounded = if is_continuous { 1 + self.positions.len() } else { 1 };
        let mut both = pair(a, b, |a, b| {
            let mut series = zip(a, b, Interval::hull);
            let length = if series.len() == 1 && is_continuous { 1 } else { self.ranges.len() };
            series.resize(bounded, Interval::ZERO);
            series.resize(length, Interval::ENTIRE);
            series
        });
        both.over_cell[0] = range;
        both
    }

    /// Divides by the one variable a function that is 0 at the point. By the mean value theorem
    /// that moves the coefficients over the cell down as well.
    fn deflate(&self, a: &Expansion) -> Expansion {
        pair(a, a, |series, _| {
            let is_polynomial = a.over_cell.len() < self.ranges.len();
            let mut lower = series[1..].to_vec();
            lower.resize(a.over_cell.len() - 1, Interval::ZERO);
            lower.extend((!is_polynomial).then_some(Interval::ENTIRE));
            lower
        })
    }
}

fn pair(a: &Expansion, b: &Expansion, join: impl Fn(&Series, &Series) -> Series) -> Expansion {
    Expansion {
        at_point: join(&a.at_point, &b.at_point),
        over_cell: join(&a.over_cell, &b.over_cell),
    }
}

impl Arithmetic for Taylor<'_> {
    type Value = Expansion;

    fn constant(&self, value: Interval) -> Expansion {
        Expansion { at_point: vec![value], over_cell: vec![value] }
    }

    fn position(&self, axis: usize) -> Expansion {
        self.positions[axis].clone()
    }

    /// The theorem holds at every order, so the ranges of all are intersected.
    fn range(&self, a: &Expansion) -> Interval {
        let (mut range, mut polynomial, mut k) = (Interval::ENTIRE, Interval::ZERO, 0);
        while k < a.over_cell.len() {
            let (degree, mut with_remainder) = (self.monomials.degree(k), polynomial);
            while k < a.over_cell.len() && self.monomials.degree(k) == degree {
                with_remainder = with_remainder + a.over_cell[k] * self.ranges[k];
                polynomial = polynomial
                    + a.at_point.get(k).map_or(Interval::ZERO, |&one| one * self.ranges[k]);
                k += 1;
            }
            range = range.meet(with_remainder);
        }
        range
    }

    fn add(&self, a: &Expansion, b: &Expansion) -> Expansion {
        pair(a, b, |a, b| zip(a, b, |a, b| a + b))
    }

    fn multiply(&self, a: &Expansion, b: &Expansion) -> Expansion {
        pair(a, b, |a, b| self.monomials.multiply(a, b))
    }

    fn divide(&self, a: &Expansion, b: &Expansion) -> Expansion {
        if let [divisor] = b.over_cell[..] {
            return pair(a, a, |series, _| series.iter().map(|&one| one / divisor).collect());
        }
        let vanishes =
            |one: &Expansion| one.at_point[0] == Interval::ZERO && one.over_cell.len() > 1;
        if self.positions.len() == 1 && vanishes(a) && vanishes(b) {
            return self.divide(&self.deflate(a), &self.deflate(b));
        }
        self.multiply(a, &self.power(b, -1.0))
    }

    fn power(&self, a: &Expansion, power: f64) -> Expansion {
        self.apply(a, |x, order| power_coefficients(x, power, order))
    }

    fn function(&self, function: Unary, a: &Expansion) -> Expansion {
        self.apply(a, |x, order| coefficients(function, x, order))
    }

    fn negate(&self, a: &Expansion) -> Expansion {
        pair(a, a, |series, _| series.iter().map(|&one| -one).collect())
    }

    fn crossing(&self, a: &Expansion, b: &Expansion, range: Interval) -> Expansion {
        let mut greater = self.either(a, b, range, true);
        greater.at_point[0] = a.at_point[0].max(b.at_point[0]);
        greater
    }

    fn jump(&self, range: Interval) -> Expansion {
        self.either(&self.constant(range), &self.constant(range), range, false)
    }
}
