//! `abs`, `max` and `min` of unknowns, and what is made of them, until it is known where they stand.

use super::Builder;
use super::formulas::Operands;
use crate::graph::expr::Expr;
use crate::record::operation::Unary;
use minimax_core::Error;
use minimax_functions::{Function, Trend};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Form {
    /// The maximum of its operands; for an `abs`, of two opposite ones.
    Max,
    Abs,
    /// A smooth operand, then kinked ones.
    Sum,
    /// An increasing function of its operand.
    Rising(Unary),
    /// Its first operand times the second, which is smooth and positive.
    Scaled,
    /// The same with a second of either sign.
    Product,
    /// The sum of so many of its largest operands.
    Largest(f64),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Kink {
    first: u32,
    count: u32,
    pub pieces: u32,
    pub form: Form,
    /// Whether it rises, and whether it falls, with a worst case over an interval, which has no value but its hidden
    /// unknown's.
    with_worst_case: [bool; 2],
    pub was_split: bool,
    /// How many kinks lie within one another here.
    pub depth: u8,
    /// Whether it is known to be 0 or more.
    is_positive: bool,
}

impl Kink {
    const BLANK: Self = Self {
        first: 0,
        count: 0,
        pieces: 1,
        form: Form::Max,
        with_worst_case: [false; 2],
        was_split: false,
        depth: 0,
        is_positive: false,
    };
}

#[derive(Debug, Default)]
pub(super) struct Kinks {
    pub kinks: Vec<Kink>,
    pub operands: Vec<Expr>,
}

impl Kinks {
    pub fn bytes(&self) -> usize {
        16 * self.kinks.len() + 24 * self.operands.len()
    }

    pub fn operands_of(&self, kink: usize) -> Range<usize> {
        let Kink { first, count, .. } = self.kinks[kink];
        first as usize..(first + count) as usize
    }

    fn pieces(&self, expr: Expr) -> u32 {
        expr.kink().map_or(1, |kink| self.kinks[kink].pieces)
    }

    fn with_worst_case(&self, expr: Expr) -> [bool; 2] {
        let [rises, falls] =
            expr.kink().map_or([false; 2], |kink| self.kinks[kink].with_worst_case);
        if expr.scale < 0.0 { [falls, rises] } else { [rises, falls] }
    }

    /// For a place where less is better.
    pub fn expect_no_best_case(&self, expr: Expr) -> Result<(), Error> {
        if !self.with_worst_case(expr)[1] {
            return Ok(());
        }
        Err(Error::invalid_model(
            "a worst case over an interval has a negative factor from the data, which turns it the wrong way; weights must be 0 or more",
        ))
    }

    pub fn push(&mut self, form: Form, operands: &[Expr]) -> Expr {
        let pieces = |one: &Expr| self.pieces(*one);
        let pieces = match (form, operands) {
            (Form::Max | Form::Abs, _) => operands.iter().map(pieces).fold(0, u32::saturating_add),
            (Form::Sum, [_, only])
            | (Form::Rising(_) | Form::Scaled | Form::Product, [only, ..]) => pieces(only),
            _ => 1,
        };
        let with_worst_case =
            [0, 1].map(|way| operands.iter().any(|&one| self.with_worst_case(one)[way]));
        let inner = operands.iter().filter_map(|one| Some(self.kinks[one.kink()?].depth)).max();
        let depth = inner.unwrap_or(0).saturating_add(1);
        let (first, count) = (self.operands.len() as u32, operands.len() as u32);
        self.operands.extend(operands);
        self.kinks.push(Kink { first, count, pieces, form, with_worst_case, depth, ..Kink::BLANK });
        Expr::of_kink(self.kinks.len() - 1)
    }

    /// What a multiple of an `abs` is the magnitude of.
    pub fn magnitude_of(&self, expr: Expr) -> Option<Expr> {
        let kink = self.kinks[expr.kink().filter(|_| expr.offset == 0.0)?];
        (kink.form == Form::Abs).then(|| self.operands[kink.first as usize].times(expr.scale))
    }

    /// What is inside the `abs` of a formula whose one kink that is, and whether the formula is only a multiple of it.
    pub fn inside(&self, expr: Expr) -> Option<(Expr, bool)> {
        let number = expr.kink()?;
        let (inside, is_bare) =
            match (self.kinks[number].form, &self.operands[self.operands_of(number)]) {
                (Form::Abs, &[inside, _]) => (inside, true),
                (Form::Scaled | Form::Product, &[kink, _]) => self.inside(kink)?,
                (Form::Sum, &[_, kink]) | (Form::Rising(_), &[kink]) => {
                    (self.inside(kink)?.0, false)
                }
                _ => return None,
            };
        Some((inside, is_bare && expr.offset == 0.0))
    }

    /// What stands for a worst case, as a kink, so that it is used only where less is better.
    pub fn worst_case(&mut self, stand_in: Expr, is_positive: bool) -> Result<Expr, Error> {
        self.expect_no_best_case(stand_in)?;
        let (worst, number) = (self.push(Form::Max, &[stand_in]), self.kinks.len() - 1);
        (self.kinks[number].with_worst_case, self.kinks[number].is_positive) =
            ([true, false], is_positive);
        Ok(worst)
    }

    fn has_worst_case(&self, expr: Expr) -> bool {
        self.with_worst_case(expr).contains(&true)
    }

    fn is_positive(&self, expr: Expr) -> bool {
        let is_positive = |kink: usize| {
            let Kink { form, is_positive, .. } = self.kinks[kink];
            let mut operands = self.operands[self.operands_of(kink)].iter();
            is_positive
                || form == Form::Abs
                || (form == Form::Max && operands.any(|&one| self.is_positive(one)))
        };
        expr.offset >= 0.0
            && (expr.is_constant() || expr.scale > 0.0 && expr.kink().is_some_and(is_positive))
    }

    /// Whether it is an `abs` times something positive.
    fn is_magnitude(&self, expr: Expr) -> bool {
        expr.kink().filter(|_| expr.offset == 0.0).is_some_and(|kink| match self.kinks[kink].form {
            Form::Scaled | Form::Product => {
                self.is_magnitude(self.operands[self.kinks[kink].first as usize])
            }
            form => form == Form::Abs,
        })
    }

    pub fn sum(&mut self, smooth: Expr, kinks: &[Expr]) -> Expr {
        self.push(Form::Sum, &[&[smooth], kinks].concat())
    }
}

impl Operands<'_, '_> {
    /// Their maximum. `text` is the call as written.
    pub fn max(self, text: &str) -> Result<Expr, Error> {
        let state = &mut *self.builder.state.borrow_mut();
        let max = match state.operands[self.first..] {
            [] => Err(crate::data::no_terms(text)),
            [only] => Ok(only),
            ref operands => Ok(state.kinks.push(Form::Max, operands)),
        };
        state.operands.truncate(self.first);
        max
    }
}

impl Builder<'_> {
    /// The magnitude.
    pub fn abs(&self, expr: Expr) -> Result<Expr, Error> {
        self.expect_finite_expr(expr)?;
        if expr.is_constant() {
            return Ok(Expr::constant(expr.offset.abs()));
        }
        let kinks = &mut self.state.borrow_mut().kinks;
        Ok(if kinks.is_positive(expr) {
            expr
        } else {
            kinks.push(Form::Abs, &[expr, expr.times(-1.0)])
        })
    }

    /// A kink times a formula. If that `is_divisor`'s reciprocal, or the kink holds a worst case, it must be positive.
    pub(super) fn kink_times(&self, kink: Expr, factor: Expr, is_divisor: bool) -> Expr {
        let state = &mut *self.state.borrow_mut();
        let is_positive = |sign: f64| {
            let (factor, bounds) = (factor.times(sign), [&state.lower[..], &state.upper]);
            state.kinks.is_positive(factor) || state.tape.least(factor, bounds) >= Some(0.0)
        };
        let (form, sign) = match () {
            () if is_divisor || state.kinks.has_worst_case(kink) || is_positive(1.0) => {
                (Form::Scaled, 1.0)
            }
            () if is_positive(-1.0) => (Form::Scaled, -1.0),
            () => (Form::Product, 1.0),
        };
        let factor = state.standing(factor.times(sign));
        state.kinks.push(form, &[kink, factor]).times(sign)
    }

    /// A kink keeps its direction under a function that rises. There is none for any other, or for the logarithm of an
    /// `abs`, which is smooth wherever it is finite.
    pub(super) fn function_of_kink(&self, function: Unary, expr: Expr) -> Option<Expr> {
        let (kinks, facts) =
            (&mut self.state.borrow_mut().kinks, expr.kink().and_then(|_| function.function())?);
        let is_smooth = Function::is_logarithm(facts) && kinks.is_magnitude(expr);
        (facts.facts().trend == Trend::Rising && !is_smooth)
            .then(|| kinks.push(Form::Rising(function), &[expr]))
    }

    /// A kink as the base of a power.
    pub fn under_power(&self, base: Expr, power: f64) -> Result<Expr, Error> {
        let state = &mut *self.state.borrow_mut();
        if state.kinks.has_worst_case(base)
            && !(state.kinks.is_positive(base) && power > 1.0)
            && !self.binding.purpose.is_reading
        {
            return Err(Error::invalid_model(
                "a worst case that may be negative is raised to a power, or to one of 1 or less; take the worst of an `abs`, or write `max(0, ...)` around it, and use a power above 1",
            ));
        }
        Ok(if power > 1.0 { state.hidden_at_zero(base) } else { state.standing(base) })
    }
}
