//! What a kink becomes, once it is known where it stands.
//!
//! Where it points down and less is better, it is all of its pieces at once. One such kink in a term or row is split
//! into those, and each of several gets a hidden unknown that lies above them. Anywhere else it is a choice.

use super::State;
use super::kinks::Form;
use crate::graph::choice::Rule;
use crate::graph::expr::Expr;
use crate::graph::kernel::Builtin;
use crate::record::operation::Binary;
use rustc_hash::FxHashMap;

/// A kink with more pieces than this is split only once; a hidden unknown serves its other uses.
const MOST_REPEATED_PIECES: u32 = 16;

/// What stands for a kink.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Role {
    /// Something that the solver can lower to it, or raise to it.
    Above,
    Below,
    /// Its own value.
    Standing,
    /// The same, for a place that hides a kink where the value is 0.
    HiddenAtZero,
}

/// The stand-ins made so far, by the kink's number.
pub(super) type StandIns = FxHashMap<(usize, Role), Expr>;

impl Role {
    fn times(self, factor: f64) -> Self {
        match self {
            Self::Above if factor < 0.0 => Self::Below,
            Self::Below if factor < 0.0 => Self::Above,
            _ => self,
        }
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
        let is_whole = match kink.form {
            Form::Max | Form::Abs => expr.scale < 0.0,
            Form::Sum => operands.len() > 2,
            // A piece that is not the greatest may lie outside the domain of a root or a logarithm.
            Form::Rising(function) => {
                function.function().is_some_and(|one| !one.facts().is_regular)
            }
            Form::Scaled | Form::Product => false,
            Form::Largest(_) => true,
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
            _ => {
                let sign = expr.scale.signum();
                self.split(first.times(sign), Expr::constant(0.0), &mut |state, piece| {
                    let wrapped = state.wrapped(number, piece.times(sign));
                    let piece = state.add(expr.around(wrapped), added);
                    emit(state, piece)
                });
            }
        }
    }

    /// A kink's function or factor around what stands for its first operand.
    fn wrapped(&mut self, kink: usize, inner: Expr) -> Expr {
        let operands = self.kinks.operands_of(kink);
        let (first, last) =
            (self.kinks.operands[operands.start], self.kinks.operands[operands.end - 1]);
        let form = self.kinks.kinks[kink].form;
        match form {
            Form::Rising(function) => {
                self.tape.builtin(Builtin::OfOne, &[inner], &[f64::from(function as u8)])
            }
            Form::Product if self.standing(first) == inner => {
                self.tape.builtin(Builtin::Times, &[inner, last], &[])
            }
            // A negative factor turns the kink over, and then only its own value will do.
            Form::Product => {
                let (product, whole) = (
                    self.tape.builtin(Builtin::Times, &[inner, last], &[]),
                    self.standing(Expr::of_kink(kink)),
                );
                self.choose(Rule::Branch(None), &[last.times(-1.0), product, whole])[0]
            }
            _ => self.tape.builtin(Builtin::Scaled, &[inner, last], &[]),
        }
    }

    pub(super) fn with_hidden_unknowns(&mut self, expr: Expr) -> Expr {
        self.stand_in(expr, Role::Above)
    }

    #[inline]
    pub(super) fn standing(&mut self, expr: Expr) -> Expr {
        if expr.kink().is_some() { self.stand_in(expr, Role::Standing) } else { expr }
    }

    /// For a power above 1, a logarithm or a norm. Those have no kink of the `abs` or the `max(0, e)` under them.
    pub(super) fn hidden_at_zero(&mut self, expr: Expr) -> Expr {
        self.stand_in(expr, Role::HiddenAtZero)
    }

    fn stand_in(&mut self, expr: Expr, role: Role) -> Expr {
        let Some(number) = expr.kink() else { return expr };
        let (form, operands) = (self.kinks.kinks[number].form, self.kinks.operands_of(number));
        let is_hinge = form == Form::Max
            && operands.len() == 2
            && self.kinks.operands[operands.clone()].iter().any(|one| one.is_zero());
        let role = match (role.times(expr.scale), form) {
            (Role::HiddenAtZero, Form::Abs | Form::Scaled | Form::Product)
                if expr.offset == 0.0 =>
            {
                role
            }
            (Role::HiddenAtZero, _) if is_hinge && expr.offset == 0.0 => role,
            (Role::HiddenAtZero, _) | (Role::Below, Form::Max | Form::Abs | Form::Largest(_)) => {
                Role::Standing
            }
            (role, _) => role,
        };
        if let Some(&known) = self.stand_ins.get(&(number, role)) {
            return expr.around(known);
        }
        let first = self.kinks.operands[operands.start];
        let mut each = |role: Role| -> Vec<Expr> {
            operands.clone().map(|k| self.stand_in(self.kinks.operands[k], role)).collect()
        };
        let smooth = match (form, role) {
            (Form::Max | Form::Abs, Role::Above) => self.hide(number),
            (Form::Max | Form::Abs, Role::HiddenAtZero) => {
                let both = each(Role::Standing);
                self.tape.builtin(Builtin::OfTwo, &both, &[f64::from(Binary::Max as u8)])
            }
            (Form::Max | Form::Abs, _) => match &each(Role::Standing)[..] {
                &[only] => only,
                all => self.choose(Rule::Greatest, all)[0],
            },
            (Form::Largest(count), Role::Above) => {
                let items = each(role);
                let sum = self.sum_of_largest(&items, count);
                self.stand_in(sum, role)
            }
            (Form::Largest(count), _) => {
                let items = each(role);
                let sorted = self.choose(Rule::Sorted(items.len()), &items).into_iter().rev();
                self.total(
                    sorted
                        .zip(0..)
                        .map(|(item, k)| item.times((count - f64::from(k)).clamp(0.0, 1.0))),
                )
            }
            (Form::Sum, _) => {
                let parts = each(role);
                self.total(parts.into_iter())
            }
            (Form::Product, Role::Standing | Role::HiddenAtZero) => {
                let inner = self.stand_in(first, role);
                self.tape.builtin(
                    Builtin::Times,
                    &[inner, self.kinks.operands[operands.end - 1]],
                    &[],
                )
            }
            _ => {
                let inner = self.stand_in(first, role);
                self.wrapped(number, inner)
            }
        };
        self.stand_ins.insert((number, role), smooth);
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

    /// The sum of the `count` largest: the least over `t` of so many times `t`, and whatever any item is above `t`.
    pub(super) fn sum_of_largest(&mut self, items: &[Expr], count: f64) -> Expr {
        let threshold = self.add_unknown(0.0);
        self.hidden.extend(items.iter().map(|&item| (threshold.node, item)));
        self.tape.ranks.push((threshold.node, count.ceil() as usize - 1));
        let mut excesses = Vec::new();
        for &item in items {
            let excess = self.add(item, threshold.times(-1.0));
            excesses.push(self.kinks.push(Form::Max, &[excess, Expr::constant(0.0)]));
        }
        self.kinks.sum(threshold.times(count), &excesses)
    }

    fn total(&mut self, parts: impl Iterator<Item = Expr>) -> Expr {
        let (first_part, first_kink, mut constant) = (self.parts.len(), self.operands.len(), 0.0);
        for part in parts {
            constant += part.offset;
            self.add_part(part);
        }
        self.finish_sum(first_part, first_kink).plus(constant)
    }
}
