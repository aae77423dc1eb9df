//! Making the nodes of smooth formulas: sums, products and kernels.

use super::{Builder, State};
use crate::graph::expr::Expr;
use crate::graph::kernel::{Builtin, Routines};
use crate::graph::tape::FIRST_KERNEL;
use crate::number::batched::Batched;
use minimax_core::Error;
use minimax_functions::rounding::{Total, beyond_rounding};

/// No sine above this is only the rounding of its angle.
const SUSPECT: f64 = 1e-6;

/// A linear combination that is being collected. Inner ones finish before outer ones go on.
pub struct Sum<'b, 'a> {
    builder: &'b Builder<'a>,
    first_part: usize,
    first_kink: usize,
    first_waves: [usize; 2],
    constant: Total,
}

impl Sum<'_, '_> {
    /// Adds `factor * expr`.
    #[inline]
    pub fn add(&mut self, factor: f64, expr: Expr) -> Result<(), Error> {
        let scale = expr.scale * factor;
        self.shift(expr.offset * factor);
        if scale.is_normal() && expr.kink().is_none() {
            self.builder.state.borrow_mut().parts.push((expr.node, scale));
            return Ok(());
        }
        if scale == 0.0 { Ok(()) } else { self.add_unusual(factor, expr) }
    }

    /// Adds `factor * function(angle) * expr` for a sine or a cosine, which waits for the others of its kind.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn add_wave(
        &mut self,
        factor: f64,
        function: Batched,
        angle: f64,
        expr: Expr,
    ) -> Result<(), Error> {
        let scale = expr.scale * factor;
        if !(scale.is_normal() && expr.offset == 0.0 && expr.kink().is_none() && angle.is_finite())
        {
            return self.add(factor * beyond_rounding(function.apply(angle), angle), expr);
        }
        let state = &mut *self.builder.state.borrow_mut();
        let waves = &mut state.waves[usize::from(function == Batched::Cos)];
        waves.angles.push(angle);
        waves.places.push(state.parts.len() as u32);
        state.parts.push((expr.node, scale));
        Ok(())
    }

    #[inline(never)]
    fn add_unusual(&self, factor: f64, expr: Expr) -> Result<(), Error> {
        self.builder.expect_finite(factor)?;
        self.builder.expect_finite(expr.scale * factor)?;
        self.builder.state.borrow_mut().add_part(expr.times(factor));
        Ok(())
    }

    /// Adds a constant.
    #[inline]
    pub fn shift(&mut self, amount: f64) {
        self.constant = self.constant.plus(amount);
    }

    /// The sum.
    pub fn finish(self) -> Expr {
        let state = &mut *self.builder.state.borrow_mut();
        let mut has_zeros = false;
        for (k, function) in [Batched::Sin, Batched::Cos].into_iter().enumerate() {
            if state.waves[k].angles.len() > self.first_waves[k] {
                has_zeros |= state.waves[k].scale(function, self.first_waves[k], &mut state.parts);
            }
        }
        if has_zeros {
            state.parts.extract_if(self.first_part.., |part| part.1 == 0.0).for_each(drop);
        }
        state.finish_sum(self.first_part, self.first_kink).plus(self.constant.value())
    }
}

/// The sines, or the cosines, that parts of the open sums are still to be multiplied by.
#[derive(Default)]
pub(super) struct Waves {
    angles: Vec<f64>,
    places: Vec<u32>,
    results: Vec<f64>,
}

impl Waves {
    /// Does that for those from `first` on, and says whether it leaves a part at 0.
    fn scale(&mut self, function: Batched, first: usize, parts: &mut [(u32, f64)]) -> bool {
        let count = Batched::filled(self.angles.len() - first);
        self.angles.resize(first + count, 0.0);
        self.results.resize(self.results.len().max(2 * count), 0.0);
        let (values, slopes) = self.results.split_at_mut(count);
        function.evaluate(&self.angles[first..], values, slopes);
        let mut has_zeros = false;
        for ((&place, &angle), &value) in
            self.places[first..].iter().zip(&self.angles[first..]).zip(&*values)
        {
            let scale = &mut parts[place as usize].1;
            *scale *= value;
            if value.abs() < SUSPECT {
                *scale *= f64::from(beyond_rounding(value, angle) != 0.0);
                has_zeros |= *scale == 0.0;
            }
        }
        self.angles.truncate(first);
        self.places.truncate(first);
        has_zeros
    }
}

/// The operands of a product or a maximum that are being collected.
pub struct Operands<'b, 'a> {
    pub(super) builder: &'b Builder<'a>,
    pub(super) first: usize,
}

impl Operands<'_, '_> {
    /// Adds one.
    pub fn push(&self, expr: Expr) -> Result<(), Error> {
        self.builder.expect_finite_expr(expr)?;
        self.builder.state.borrow_mut().operands.push(expr);
        Ok(())
    }

    /// Their product.
    pub fn product(self) -> Expr {
        let multiply =
            |state: &mut State, a: Expr, b: Expr| match (a.is_constant(), b.is_constant()) {
                (true, _) => b.times(a.offset),
                (_, true) => a.times(b.offset),
                _ => {
                    let both = [a, b].map(|one| state.standing(one));
                    state.tape.builtin(Builtin::Times, &both, &[])
                }
            };
        self.builder
            .state
            .borrow_mut()
            .fold_operands(self.first, multiply)
            .unwrap_or(Expr::constant(1.0))
    }
}

impl<'a> Builder<'a> {
    /// Starts a sum.
    pub fn sum(&self) -> Sum<'_, 'a> {
        let state = self.state.borrow();
        Sum {
            builder: self,
            first_part: state.parts.len(),
            first_kink: state.operands.len(),
            first_waves: [state.waves[0].angles.len(), state.waves[1].angles.len()],
            constant: Total::ZERO,
        }
    }

    /// Starts a product or a maximum.
    pub fn operands(&self) -> Operands<'_, 'a> {
        Operands { builder: self, first: self.state.borrow().operands.len() }
    }

    /// One instance of the model's kernel with this number.
    pub fn kernel(
        &self,
        number: usize,
        routines: &'static Routines,
        slots: &[Expr],
        constants: &[f64],
    ) -> Result<Expr, Error> {
        if slots.iter().any(|slot| slot.kink().is_some()) {
            return self.kernel(number, routines, &self.smooth(slots)?, constants);
        }
        slots.iter().try_for_each(|&slot| self.expect_finite_expr(slot))?;
        constants.iter().try_for_each(|&constant| self.expect_finite(constant))?;
        Ok(Expr::of_node(self.state.borrow_mut().tape.kernel(
            FIRST_KERNEL + number,
            routines,
            slots,
            constants,
        )))
    }
}

impl State<'_> {
    /// Adds all but the offset to the sum that is being collected.
    #[inline]
    pub(super) fn add_part(&mut self, expr: Expr) {
        if expr.kink().is_some() {
            self.operands.push(Expr { offset: 0.0, ..expr });
        } else if !expr.is_constant() {
            self.parts.push((expr.node, expr.scale));
        }
    }

    pub(super) fn finish_sum(&mut self, first_part: usize, first_kink: usize) -> Expr {
        let smooth = match self.parts[first_part..] {
            [] => Expr::constant(0.0),
            [(node, scale)] => Expr::of_node(node).times(scale),
            ref parts => Expr::of_node(self.tape.linear(parts, 0.0)),
        };
        self.parts.truncate(first_part);
        let sum = match self.operands[first_kink..] {
            [] => smooth,
            [kink] if smooth.is_constant() => kink,
            ref kinks => self.kinks.sum(smooth, kinks),
        };
        self.operands.truncate(first_kink);
        sum
    }

    /// The sum of two.
    #[inline]
    pub(super) fn add(&mut self, a: Expr, b: Expr) -> Expr {
        let offset = Total::ZERO.plus(a.offset).plus(b.offset).value();
        if b.is_constant() {
            return Expr { offset, ..a };
        }
        let (first_part, first_kink) = (self.parts.len(), self.operands.len());
        self.add_part(a);
        self.add_part(b);
        self.finish_sum(first_part, first_kink).plus(offset)
    }

    /// Takes the operands from `first` on, and joins them in pairs so that the tree is shallow.
    pub(super) fn fold_operands(
        &mut self,
        first: usize,
        join: impl Fn(&mut Self, Expr, Expr) -> Expr,
    ) -> Option<Expr> {
        let mut level = self.operands.split_off(first);
        while level.len() > 1 {
            level = level
                .chunks(2)
                .map(|pair| if let &[a, b] = pair { join(self, a, b) } else { pair[0] })
                .collect();
        }
        level.pop()
    }
}
