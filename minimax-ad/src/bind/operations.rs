//! Operations on real numbers, for what is only known while binding. Each gives a constant if its
//! operands are, and otherwise a node of the graph, a kink, or an entry of the record being traced.

use super::Builder;
use crate::graph::expr::Expr;
use crate::graph::kernel::Builtin;
use crate::graph::spectral::Spectral;
use crate::number::real::Real;
use crate::record::operation::{Binary, Unary};
use crate::record::symbol::Symbol;
use minimax_core::Error;
use minimax_functions::Function;
use minimax_functions::rounding::{self, Total};

impl Builder<'_> {
    /// Does the operation on data, or on symbols while tracing. Otherwise it needs the graph.
    #[inline]
    fn direct<const N: usize>(
        &self,
        operands: [Expr; N],
        on_data: impl FnOnce([f64; N]) -> f64,
        on_symbols: impl FnOnce([Symbol; N]) -> Symbol,
    ) -> Option<Expr> {
        if operands.iter().all(|operand| operand.is_constant()) {
            return Some(Expr::constant(on_data(operands.map(|operand| operand.offset))));
        }
        self.is_tracing().then(|| self.expr_of(on_symbols(operands.map(|one| self.symbol_of(one)))))
    }

    /// The operands with their kinks as they stand.
    pub(crate) fn smooth(&self, operands: &[Expr]) -> Result<Vec<Expr>, Error> {
        let each = |&operand: &Expr| {
            self.expect_finite_expr(operand)?;
            Ok(self.state.borrow_mut().standing(operand))
        };
        operands.iter().map(each).collect()
    }

    /// The same for a place that hides a kink where its value is 0.
    pub(crate) fn hidden_at_zero(&self, operand: Expr) -> Expr {
        self.state.borrow_mut().hidden_at_zero(operand)
    }

    pub(crate) fn builtin(
        &self,
        kernel: Builtin,
        slots: &[Expr],
        constants: &[f64],
    ) -> Result<Expr, Error> {
        let slots = self.smooth(slots)?;
        Ok(self.state.borrow_mut().tape.builtin(kernel, &slots, constants))
    }

    #[inline]
    pub(crate) fn plus(&self, a: Expr, b: Expr) -> Expr {
        let direct =
            self.direct([a, b], |[a, b]| Total::ZERO.plus(a).plus(b).value(), |[a, b]| a + b);
        direct.unwrap_or_else(|| match a.is_constant() {
            true => b.plus(a.offset),
            false => self.state.borrow_mut().add(a, b),
        })
    }

    #[inline]
    pub(crate) fn negative(&self, a: Expr) -> Expr {
        self.direct([a], |[a]| -a, |[a]| -a).unwrap_or_else(|| a.times(-1.0))
    }

    #[inline(always)]
    pub(crate) fn times(&self, a: Expr, b: Expr) -> Result<Expr, Error> {
        // Binding spends its time on products with data, so those are done in line.
        match (a.is_constant(), b.is_constant()) {
            (true, true) => Ok(Expr::constant(a.offset * b.offset)),
            (false, true) if b.offset.is_finite() && !self.is_tracing() => Ok(a.times(b.offset)),
            _ => self.times_in_general(a, b),
        }
    }

    fn times_in_general(&self, a: Expr, b: Expr) -> Result<Expr, Error> {
        if let Some(product) = self.direct([a, b], |[a, b]| a * b, |[a, b]| a * b) {
            return Ok(product);
        }
        let (a, b) = if a.is_constant() || b.kink().is_some() && a.kink().is_none() {
            (b, a)
        } else {
            (a, b)
        };
        if b.is_constant() {
            return self.expect_finite(b.offset).map(|()| a.times(b.offset));
        }
        match a.kink() {
            Some(_) => self.expect_finite_expr(b).map(|()| self.kink_times(a, b, false)),
            None => self.builtin(Builtin::Times, &[a, b], &[]),
        }
    }

    pub(crate) fn over(&self, a: Expr, b: Expr) -> Result<Expr, Error> {
        match self.direct([a, b], |[a, b]| a / b, |[a, b]| a / b) {
            Some(quotient) => Ok(quotient),
            None if a.is_constant() || b.is_constant() => self.times(a, self.to_power(b, -1.0)?),
            None if a.kink().is_some() => Ok(self.kink_times(a, self.to_power(b, -1.0)?, true)),
            None => self.binary(Binary::Div, a, b),
        }
    }

    /// The exponential, as a node that a logarithm can see through.
    pub fn exponential(&self, a: Expr) -> Result<Expr, Error> {
        self.unary(Unary::Exp, a)
    }

    /// There is none unless it is a logarithm of a sum of exponentials, which overflow when taken apart.
    fn logarithm_of_sum(&self, function: Unary, a: Expr) -> Option<Expr> {
        let (a, factor) = match function {
            Unary::Ln => (a, 1.0),
            Unary::Ln1p => (a.plus(1.0), 1.0),
            Unary::Log2 => (a, std::f64::consts::LOG2_E),
            Unary::Log10 => (a, std::f64::consts::LOG10_E),
            _ => return None,
        };
        let state = &mut *self.state.borrow_mut();
        let (first, exponents) = (state.operands.len(), state.tape.exponents(a)?);
        state.operands.extend(exponents);
        let join =
            |state: &mut super::State, a, b| state.tape.builtin(Builtin::LogSum, &[a, b], &[]);
        Some(state.fold_operands(first, join)?.times(factor))
    }

    pub(crate) fn unary(&self, function: Unary, a: Expr) -> Result<Expr, Error> {
        let on_data = |[a]: [f64; 1]| match function {
            Unary::Sin => rounding::sin(a),
            Unary::Cos => rounding::cos(a),
            _ => function.apply(a),
        };
        match self.direct([a], on_data, |[a]| a.unary(function)) {
            Some(result) => Ok(result),
            None if function == Unary::Abs => self.abs(a),
            None => match self
                .function_of_kink(function, a)
                .or_else(|| self.logarithm_of_sum(function, a))
            {
                Some(whole) => Ok(whole),
                None => {
                    let is_logarithm = a.kink().is_some()
                        && function.function().is_some_and(Function::is_logarithm);
                    let argument = if is_logarithm { self.hidden_at_zero(a) } else { a };
                    let result =
                        self.builtin(Builtin::OfOne, &[argument], &[f64::from(function as u8)])?;
                    if is_logarithm {
                        self.note_logarithm(result, function.apply(std::f64::consts::E), a.into());
                    }
                    Ok(result)
                }
            },
        }
    }

    pub(crate) fn binary(&self, function: Binary, a: Expr, b: Expr) -> Result<Expr, Error> {
        let direct =
            self.direct([a, b], |[a, b]| function.apply(a, b), |[a, b]| function.apply(a, b));
        direct
            .map_or_else(|| self.builtin(Builtin::OfTwo, &[a, b], &[f64::from(function as u8)]), Ok)
    }

    pub(crate) fn to_power(&self, base: Expr, power: f64) -> Result<Expr, Error> {
        match self.direct([base], |[a]| Real::powf(a, power), |[a]| a.powf(power)) {
            Some(result) => Ok(result),
            None if power == 1.0 => Ok(base),
            None if base.kink().is_some() => self.to_power(self.under_power(base, power)?, power),
            None => self
                .expect_finite(power)
                .and_then(|()| self.builtin(Builtin::Power, &[base], &[power])),
        }
    }

    /// The sum of the pairs' products.
    #[inline]
    pub(crate) fn products(
        &self,
        pairs: impl Iterator<Item = (Expr, Expr)>,
    ) -> Result<Expr, Error> {
        self.add_up(pairs.map(|(a, b)| self.times(a, b)))
    }

    /// The same where one of each pair is data.
    #[inline]
    pub(crate) fn weighted(
        &self,
        weights: &[f64],
        parts: impl Iterator<Item = Expr>,
    ) -> Result<Expr, Error> {
        let mut pairs = weights.iter().copied().zip(parts);
        if self.is_tracing() {
            return self.products(pairs.map(|(weight, part)| (Expr::constant(weight), part)));
        }
        let mut sum = self.sum();
        pairs.try_for_each(|(weight, part)| sum.add(weight, part))?;
        Ok(sum.finish())
    }

    pub(crate) fn total(&self, parts: impl Iterator<Item = Expr>) -> Result<Expr, Error> {
        self.add_up(parts.map(Ok))
    }

    #[inline]
    pub(super) fn add_up(
        &self,
        mut parts: impl Iterator<Item = Result<Expr, Error>>,
    ) -> Result<Expr, Error> {
        if self.is_tracing() {
            return parts.try_fold(Expr::constant(0.0), |sum, next| Ok(self.plus(sum, next?)));
        }
        let mut sum = self.sum();
        parts.try_for_each(|part| {
            let part = part?;
            sum.shift(if part.is_constant() { part.offset } else { 0.0 });
            if part.is_constant() { Ok(()) } else { sum.add(1.0, part) }
        })?;
        Ok(sum.finish())
    }

    /// `text` is the call as written.
    pub(crate) fn greatest(&self, all: &[Expr], text: &str) -> Result<Expr, Error> {
        if self.is_tracing() || all.iter().all(|one| one.is_constant()) {
            let (&first, rest) = all.split_first().ok_or_else(|| crate::data::no_terms(text))?;
            return rest.iter().try_fold(first, |most, &next| self.binary(Binary::Max, most, next));
        }
        let operands = self.operands();
        all.iter().try_for_each(|&one| operands.push(one))?;
        operands.max(text)
    }

    pub(crate) fn eigenvalue(&self, spectral: Spectral, entries: &[Expr]) -> Result<Expr, Error> {
        self.charge(entries.len() as f64, super::Load::Parts)?;
        let entries = self.smooth(entries)?;
        Ok(Expr::of_node(self.state.borrow_mut().tape.eigenvalue(spectral, &entries)))
    }

    /// The Euclidean norm.
    pub(crate) fn length(&self, parts: &[Expr]) -> Result<Expr, Error> {
        let data = parts.iter().filter(|part| part.is_constant());
        let data = Expr::constant(data.fold(0.0, |so_far, part| Real::hypot(so_far, part.offset)));
        let mut parts: Vec<Expr> =
            parts.iter().copied().filter(|part| !part.is_constant()).collect();
        if self.is_tracing() || parts.is_empty() {
            return parts.iter().try_fold(data, |so_far, &part| match so_far.is_zero() {
                true => self.unary(Unary::Abs, part),
                false => self.binary(Binary::Hypot, so_far, part),
            });
        }
        parts.extend((data.offset != 0.0).then_some(data));
        parts
            .iter_mut()
            .filter(|part| part.kink().is_some())
            .for_each(|part| *part = self.hidden_at_zero(*part));
        let parts = self.smooth(&parts)?;
        Ok(Expr::of_node(self.state.borrow_mut().tape.norm(&parts)))
    }
}
