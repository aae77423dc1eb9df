//! A monotone function of a whole objective or row that bends the wrong way, as `db` of a magnitude does, is taken
//! outside. That changes neither the best point nor the feasible ones.

use super::Lowering;
use super::atoms::Atom;
use crate::graph::expr::Expr;
use crate::number::dual::{First, Seeded};
use crate::number::real::Real;
use crate::record::operation::Unary;
use minimax_functions::{Bend, Trend};
use std::f64::consts::FRAC_PI_2;

#[derive(Clone, Copy, PartialEq)]
enum Monotone {
    Function(Unary),
    Power(f64),
}

/// The rising function `scale × monotone(sign × inner) + offset` of something inner.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Rising {
    monotone: Monotone,
    sign: f64,
    scale: f64,
    offset: f64,
}

impl Rising {
    fn value_and_slope(self, inner: f64) -> [f64; 2] {
        let argument = First::<1>::seed(inner, 0) * self.sign;
        let value = match self.monotone {
            Monotone::Function(function) => function.apply(argument),
            Monotone::Power(power) => argument.powf(power),
        } * self.scale
            + self.offset;
        [value.value(), value.gradient()[0]]
    }

    fn inverse(self, value: f64) -> Option<f64> {
        let value = (value - self.offset) / self.scale;
        let argument = match self.monotone {
            Monotone::Power(power) if value > 0.0 => value.powf(power.recip()),
            Monotone::Function(Unary::Ln) => value.exp(),
            Monotone::Function(Unary::Exp) => value.ln(),
            Monotone::Function(Unary::Cbrt) => value.powi(3),
            Monotone::Function(Unary::Sinh) => Real::asinh(value),
            Monotone::Function(Unary::Asinh) => value.sinh(),
            Monotone::Function(Unary::Tanh) => Real::atanh(value),
            Monotone::Function(Unary::Atan) if value.abs() < FRAC_PI_2 => value.tan(),
            _ => return None,
        };
        argument.is_finite().then_some(self.sign * argument)
    }
}

impl Lowering<'_, '_> {
    /// A formula as a rising function of an inner one, where no rule takes it as it is. Weights are moved inside
    /// if they can be, so that several terms come to have the same function.
    pub(super) fn outside(&mut self, expr: Expr) -> Option<(Rising, Expr)> {
        let (is_up, Expr { scale, offset, .. }) = (expr.scale > 0.0, expr);
        let (monotone, argument, scale, offset) = match self.out.atoms.atom(expr) {
            Atom::Power(base, power) if is_up == (0.0..1.0).contains(&power) => {
                let is_monotone = power.fract() != 0.0 || self.is_not_negative(base);
                (is_monotone && !(is_up && self.bases(base, power.recip()).is_some()))
                    .then_some(())?;
                (
                    Monotone::Power(power),
                    base.times(scale.abs().powf(power.recip())),
                    scale.signum(),
                    offset,
                )
            }
            Atom::Function(Unary::Ln, a)
                if is_up && self.exponents(a).is_none() && self.is_not_negative(a) =>
            {
                let factor = Some((offset / scale).exp()).filter(|factor| factor.is_normal())?;
                (Monotone::Function(Unary::Ln), a.times(factor), scale, 0.0)
            }
            Atom::Function(Unary::Exp, a) if !is_up => {
                (Monotone::Function(Unary::Exp), a.plus((-scale).ln()), -1.0, offset)
            }
            Atom::Function(function, a) => {
                let facts = function.function()?.facts();
                let is_everywhere = facts.is_regular || function == Unary::Cbrt;
                (facts.trend == Trend::Rising && facts.bend == Bend::Neither && is_everywhere)
                    .then_some(())?;
                (Monotone::Function(function), a, scale, offset)
            }
            _ => return None,
        };
        let sign = if is_up == matches!(monotone, Monotone::Power(..0.0)) { -1.0 } else { 1.0 };
        Some((Rising { monotone, sign, scale, offset }, argument.times(sign)))
    }

    fn enter(&mut self, rising: Rising, inner: Expr) -> Option<()> {
        self.out.is_indirect = true;
        match rising.monotone {
            Monotone::Power(_) => self.keep_in_domain(inner.times(rising.sign)),
            Monotone::Function(_) => Some(()),
        }
    }

    /// If the terms all have the same function outside, they become what is inside it.
    pub(super) fn take_outside(&mut self, terms: &mut Vec<Expr>) -> Option<()> {
        let all: Vec<(Rising, Expr)> =
            terms.iter().map(|&term| self.outside(term)).collect::<Option<_>>()?;
        let rising = all.first()?.0;
        all.iter()
            .try_for_each(|&(own, inner)| (own == rising).then(|| self.enter(rising, inner))?)?;
        *terms = all.into_iter().map(|one| one.1).collect();
        self.out.outer.push(Box::new(move |inner| rising.value_and_slope(inner)));
        Some(())
    }

    /// If `room` is a row's constant limit: the formula inside this one, and the limit that it has.
    pub(super) fn inside(&mut self, expr: Expr, room: Expr) -> Option<(Expr, Expr)> {
        matches!(self.out.atoms.atom(room), Atom::Easing).then_some(())?;
        let (rising, inner) = self.outside(expr)?;
        let limit = rising.inverse(room.offset)?;
        let slope = Some(rising.value_and_slope(limit)[1]).filter(|slope| slope.is_normal())?;
        self.enter(rising, inner)?;
        Some((inner, Expr { scale: room.scale / slope, offset: limit, ..room }))
    }
}
