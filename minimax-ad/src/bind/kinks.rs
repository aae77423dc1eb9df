//! Rewriting `abs`, `max` and `min` into smooth pieces.
//!
//! The macro has checked that each kink stands where it can be rewritten, if the factors from data
//! are not negative. How many there are is only known now: one kink in a term or row is split into
//! its pieces, and each of several gets a hidden unknown that lies above its pieces.

use super::formulas::Operands;
use super::{Builder, State};
use crate::graph::expr::Expr;
use crate::graph::kernel::Builtin;
use crate::record::operation::{Binary, Unary};
use minimax_core::Error;
use minimax_core::support::Number;
use minimax_functions::Function;
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A kink with more pieces than this is split only once; a hidden unknown serves its other uses.
const MOST_REPEATED_PIECES: u32 = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    /// The maximum of its operands; for an `abs`, of two opposite ones.
    Max,
    Abs,
    /// A smooth operand, then kinked ones.
    Sum,
    /// An increasing function of its operand.
    Rising(Unary),
    /// Its first operand times the second, which is smooth and positive.
    Scaled,
}

#[derive(Clone, Copy, Debug)]
struct Kink {
    first: u32,
    count: u32,
    pieces: u32,
    form: Form,
    /// Whether it has kinks that point down, and up.
    convex: bool,
    concave: bool,
    was_split: bool,
    /// Whether it holds a worst case over an interval, which has no value but its hidden unknown's.
    has_worst_case: bool,
    /// Whether it is known to be 0 or more.
    is_positive: bool,
}

impl Kink {
    const BLANK: Self = Self {
        first: 0,
        count: 0,
        pieces: 1,
        form: Form::Max,
        convex: true,
        concave: false,
        was_split: false,
        has_worst_case: false,
        is_positive: false,
    };
}

#[derive(Debug, Default)]
pub(super) struct Kinks {
    kinks: Vec<Kink>,
    operands: Vec<Expr>,
    /// The smooth stand-ins made so far: with hidden unknowns, and as the kink stands.
    hidden: FxHashMap<usize, Expr>,
    standing: FxHashMap<usize, Expr>,
}

impl Kinks {
    pub fn bytes(&self) -> usize {
        16 * self.kinks.len() + 24 * self.operands.len()
    }

    fn operands_of(&self, kink: usize) -> Range<usize> {
        let Kink { first, count, .. } = self.kinks[kink];
        first as usize..(first + count) as usize
    }

    fn pieces(&self, expr: Expr) -> u32 {
        expr.kink().map_or(1, |kink| self.kinks[kink].pieces)
    }

    fn is_concave(&self, expr: Expr) -> bool {
        expr.kink().is_some_and(|kink| {
            if expr.scale < 0.0 { self.kinks[kink].convex } else { self.kinks[kink].concave }
        })
    }

    pub fn expect_convex(&self, expr: Expr) -> Result<(), Error> {
        if !self.is_concave(expr) {
            return Ok(());
        }
        Err(Error::invalid_model(
            "an `abs`, `max` or `min` has a negative factor from the data, which turns its kink the wrong way; weights must be 0 or more",
        ))
    }

    fn push(&mut self, kink: Kink, smooth: Option<Expr>, operands: &[Expr]) -> Expr {
        let first = self.operands.len() as u32;
        self.operands.extend(smooth.iter().chain(operands));
        let has_worst_case =
            kink.has_worst_case || operands.iter().any(|&one| self.has_worst_case(one));
        self.kinks.push(Kink {
            first,
            count: self.operands.len() as u32 - first,
            has_worst_case,
            ..kink
        });
        Expr::of_kink(self.kinks.len() - 1)
    }

    fn max(&mut self, form: Form, operands: &[Expr]) -> Result<Expr, Error> {
        operands.iter().try_for_each(|&operand| self.expect_convex(operand))?;
        let pieces =
            operands.iter().fold(0, |sum: u32, &operand| sum.saturating_add(self.pieces(operand)));
        Ok(self.push(
            Kink { pieces, form, convex: true, concave: false, ..Kink::BLANK },
            None,
            operands,
        ))
    }

    pub fn greatest(&mut self, operands: &[Expr]) -> Result<Expr, Error> {
        self.max(Form::Max, operands)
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
                (Form::Scaled, &[kink, _]) => self.inside(kink)?,
                (Form::Sum, &[_, kink]) | (Form::Rising(_), &[kink]) => {
                    (self.inside(kink)?.0, false)
                }
                _ => return None,
            };
        Some((inside, is_bare && expr.offset == 0.0))
    }

    /// What stands for a worst case, as a kink, so that it is used only where less is better.
    pub fn worst_case(&mut self, stand_in: Expr, is_positive: bool) -> Result<Expr, Error> {
        self.expect_convex(stand_in)?;
        let pieces = self.pieces(stand_in);
        Ok(self.push(
            Kink { pieces, has_worst_case: true, is_positive, ..Kink::BLANK },
            None,
            &[stand_in],
        ))
    }

    fn has_worst_case(&self, expr: Expr) -> bool {
        expr.kink().is_some_and(|kink| self.kinks[kink].has_worst_case)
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

    /// A kink that points as its first operand does.
    fn wrap(&mut self, form: Form, operands: &[Expr]) -> Expr {
        let (convex, concave) =
            (self.is_concave(operands[0].times(-1.0)), self.is_concave(operands[0]));
        let pieces = self.pieces(operands[0]);
        self.push(Kink { pieces, form, convex, concave, ..Kink::BLANK }, None, operands)
    }

    /// Whether it is an `abs` times something positive.
    fn is_magnitude(&self, expr: Expr) -> bool {
        expr.kink().filter(|_| expr.offset == 0.0).is_some_and(|kink| match self.kinks[kink].form {
            Form::Scaled => self.is_magnitude(self.operands[self.kinks[kink].first as usize]),
            form => form == Form::Abs,
        })
    }

    pub fn sum(&mut self, smooth: Expr, kinks: &[Expr]) -> Expr {
        let any_concave = |sign: f64| kinks.iter().any(|kink| self.is_concave(kink.times(sign)));
        let (convex, concave) = (any_concave(-1.0), any_concave(1.0));
        let pieces = if let &[only] = kinks { self.pieces(only) } else { 1 };
        self.push(
            Kink { pieces, form: Form::Sum, convex, concave, ..Kink::BLANK },
            Some(smooth),
            kinks,
        )
    }
}

impl Operands<'_, '_> {
    /// Their maximum. `text` is the call as written.
    pub fn max(self, text: &str) -> Result<Expr, Error> {
        let state = &mut *self.builder.state.borrow_mut();
        let max = match state.operands[self.first..] {
            [] => Err(crate::data::no_terms(text)),
            [only] => Ok(only),
            ref operands => state.kinks.max(Form::Max, operands),
        };
        state.operands.truncate(self.first);
        let is_read = self.builder.binding.purpose.is_reading;
        max.map(|max| if is_read { state.as_it_stands(max) } else { max })
    }
}

impl Builder<'_> {
    /// The magnitude.
    pub fn abs(&self, expr: Expr) -> Result<Expr, Error> {
        self.expect_finite_expr(expr)?;
        if expr.is_constant() {
            return Ok(Expr::constant(expr.offset.abs()));
        }
        let kink = self.state.borrow_mut().kinks.max(Form::Abs, &[expr, expr.times(-1.0)])?;
        Ok(self.standing_if_read(kink))
    }

    /// A kink times a smooth formula, which is undefined where that is negative.
    pub(super) fn kink_times(&self, kink: Expr, factor: Expr) -> Expr {
        self.state.borrow_mut().kinks.wrap(Form::Scaled, &[kink, factor])
    }

    /// There is none if the result is smooth, as a logarithm of an `abs` is wherever it is finite.
    pub(super) fn function_of_kink(&self, function: Unary, expr: Expr) -> Option<Expr> {
        let kinks = &mut self.state.borrow_mut().kinks;
        let is_logarithm = function.function().is_some_and(Function::is_logarithm);
        let is_kinked = expr.kink().is_some() && !(is_logarithm && kinks.is_magnitude(expr));
        is_kinked.then(|| kinks.wrap(Form::Rising(function), &[expr]))
    }

    /// A kink as the base of a power, which smooths it.
    pub fn under_power(&self, base: Expr, power: f64) -> Result<Expr, Error> {
        let may_be_negative = {
            let kinks = &self.state.borrow().kinks;
            kinks.has_worst_case(base) && !kinks.is_positive(base)
        };
        if may_be_negative {
            return Err(Error::invalid_model(
                "a worst case that may be negative is raised to a power, so less of it need not be better; take the worst of an `abs`, or write `max(0, ...)` around it",
            ));
        }
        if power > 1.0 {
            return Ok(self.state.borrow_mut().as_it_stands(base));
        }
        let message = format!(
            "an `abs`, `max` or `min` is raised to the power {}, which leaves its kink; the power must be above 1",
            Number(power)
        );
        Err(Error::invalid_model(message))
    }
}

impl State<'_> {
    /// Hands `emit` smooth pieces whose maximum is `expr + added`.
    pub(super) fn split(&mut self, expr: Expr, added: Expr, emit: &mut dyn FnMut(&mut Self, Expr)) {
        let Some(number) = expr.kink() else {
            if let Some(pieces) = self.without_logarithm(expr, added) {
                return pieces.into_iter().for_each(|piece| emit(self, piece));
            }
            let piece = self.add(expr, added);
            return emit(self, piece);
        };
        let (kink, operands) = (self.kinks.kinks[number], self.kinks.operands_of(number));
        // A piece that is not the greatest may lie outside the domain of a root or a logarithm.
        let is_whole = match kink.form {
            Form::Sum => operands.len() > 2,
            Form::Rising(function) => {
                function.function().is_some_and(|one| !one.facts().is_regular)
            }
            _ => false,
        };
        if is_whole || (kink.was_split && kink.pieces > MOST_REPEATED_PIECES) {
            let smooth = self.with_hidden_unknowns(expr);
            return self.split(smooth, added, emit);
        }
        self.kinks.kinks[number].was_split = true;
        let first = self.kinks.operands[operands.start];
        match kink.form {
            Form::Max | Form::Abs => {
                operands.for_each(|k| self.split(expr.around(self.kinks.operands[k]), added, emit))
            }
            Form::Sum => {
                let added = self.add(expr.around(first), added);
                self.split(self.kinks.operands[operands.start + 1].times(expr.scale), added, emit);
            }
            Form::Rising(_) | Form::Scaled => {
                let sign = expr.scale.signum();
                self.split(first.times(sign), Expr::constant(0.0), &mut |state, piece| {
                    let wrapped = state.wrapped(number, piece.times(sign));
                    let piece = state.add(expr.around(wrapped), added);
                    emit(state, piece)
                });
            }
        }
    }

    /// A kink's function or factor around something smooth.
    fn wrapped(&mut self, kink: usize, inner: Expr) -> Expr {
        let last = self.kinks.operands[self.kinks.operands_of(kink).end - 1];
        match self.kinks.kinks[kink].form {
            Form::Rising(function) => {
                self.tape.builtin(Builtin::OfOne, &[inner], &[f64::from(function as u8)])
            }
            _ => self.tape.builtin(Builtin::Scaled, &[inner, last], &[]),
        }
    }

    /// A kink that is no maximum, with each operand made smooth.
    fn smoothed(&mut self, kink: usize, smooth: fn(&mut Self, Expr) -> Expr) -> Expr {
        if self.kinks.kinks[kink].form == Form::Sum {
            return self.sum_of(kink, smooth);
        }
        let inner = smooth(self, self.kinks.operands[self.kinks.operands_of(kink).start]);
        self.wrapped(kink, inner)
    }

    pub(super) fn with_hidden_unknowns(&mut self, expr: Expr) -> Expr {
        let Some(number) = expr.kink() else { return expr };
        if let Some(&known) = self.kinks.hidden.get(&number) {
            return expr.around(known);
        }
        let smooth = if matches!(self.kinks.kinks[number].form, Form::Max | Form::Abs) {
            self.hide(number)
        } else {
            self.smoothed(number, Self::with_hidden_unknowns)
        };
        self.kinks.hidden.insert(number, smooth);
        expr.around(smooth)
    }

    fn hide(&mut self, kink: usize) -> Expr {
        let mut pieces = Vec::new();
        for k in self.kinks.operands_of(kink) {
            self.split(self.kinks.operands[k], Expr::constant(0.0), &mut |_, piece| {
                pieces.push(piece)
            });
        }
        let unknown = self.add_unknown(0.0);
        for piece in pieces {
            self.hidden.push((unknown.node, piece));
            let row = self.add(piece, unknown.times(-1.0));
            self.push_inequality(row, None);
        }
        unknown
    }

    pub(super) fn as_it_stands(&mut self, expr: Expr) -> Expr {
        let Some(number) = expr.kink() else { return expr };
        if let Some(&known) = self.kinks.standing.get(&number) {
            return expr.around(known);
        }
        let smooth = if matches!(self.kinks.kinks[number].form, Form::Max | Form::Abs) {
            let first = self.operands.len();
            for k in self.kinks.operands_of(number) {
                let operand = self.as_it_stands(self.kinks.operands[k]);
                self.operands.push(operand);
            }
            let greater = |state: &mut Self, a, b| {
                state.tape.builtin(Builtin::OfTwo, &[a, b], &[f64::from(Binary::Max as u8)])
            };
            self.fold_operands(first, greater).unwrap_or(expr)
        } else {
            self.smoothed(number, Self::as_it_stands)
        };
        self.kinks.standing.insert(number, smooth);
        expr.around(smooth)
    }

    fn sum_of(&mut self, kink: usize, smooth: fn(&mut Self, Expr) -> Expr) -> Expr {
        let (first_part, first_kink, mut constant) = (self.parts.len(), self.operands.len(), 0.0);
        for k in self.kinks.operands_of(kink) {
            let operand = smooth(self, self.kinks.operands[k]);
            constant += operand.offset;
            self.add_part(operand);
        }
        self.finish_sum(first_part, first_kink).plus(constant)
    }
}
