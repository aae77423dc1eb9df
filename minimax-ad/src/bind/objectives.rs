//! The objectives. At each level of the priorities one is the terms, the earlier ones are rows, and the later ones wait.

use super::{Builder, State};
use crate::graph::expr::Expr;
use minimax_core::Error;
use minimax_core::support::{Number, Objective, Side};

/// The objective whose families are being bound.
#[derive(Debug, Default)]
pub(super) struct Open {
    number: Option<usize>,
    /// Its items, if the sums of the worst of them are wanted.
    ranked: Vec<Expr>,
}

impl Builder<'_> {
    /// Starts the next objective, and says whether its families are wanted.
    pub fn objective(&self, maximize: bool, within: Option<f64>) -> Result<bool, Error> {
        if let Some(share) = within.filter(|share| !(share.is_finite() && *share >= 0.0)) {
            return Err(Error::invalid_model(format!(
                "`within` is {}, and it must be a finite share of 0 or more, such as 0.05 for 5%",
                Number(share)
            )));
        }
        let (state, level) = (&mut *self.state.borrow_mut(), self.binding.purpose.limits.len());
        let (number, first) = (state.layout.objectives.len(), state.layout.names.families.len());
        state.layout.objectives.push(Objective { families: first..first, maximize, within });
        state.layout.maximize |= maximize && number == level;
        state.objective.number = Some(number).filter(|&number| number <= level);
        Ok(number <= level)
    }

    /// Ends one that was wanted.
    pub fn end_objective(&self) -> Result<(), Error> {
        let (state, purpose) = (&mut *self.state.borrow_mut(), &self.binding.purpose);
        let (Open { number, ranked }, end) =
            (std::mem::take(&mut state.objective), state.layout.names.families.len());
        number.into_iter().for_each(|number| state.layout.objectives[number].families.end = end);
        let items: Vec<Expr> =
            ranked.into_iter().map(|item| state.with_hidden_unknowns(item)).collect();
        let limits =
            purpose.sums.iter().copied().map(Some).chain(purpose.limits.is_empty().then_some(None));
        for (above, limit) in limits.enumerate().take(items.len()) {
            let sum = state.sum_of_largest(&items, above as f64 + 1.0);
            state.push_term(sum, limit.map(|limit| (limit, 1.0)));
        }
        self.binding.limits.check_unknowns(state.start.len() as f64)
    }

    /// The limit at which the open objective's newest item is held, with that objective's sense.
    pub(super) fn held_at(&self, state: &State) -> Option<(f64, f64)> {
        let (number, purpose) =
            (state.objective.number.filter(|_| !state.aside.is_open)?, &self.binding.purpose);
        let own = purpose
            .held
            .get(state.layout.names.items.wrapping_sub(1))
            .filter(|_| number == 0 && !self.is_tracing());
        let limit = own.or(purpose.limits.get(number)).filter(|limit| limit.is_finite())?;
        Some((*limit, state.layout.objectives[number].sense()))
    }

    /// Whether the open objective's families are rows.
    pub(super) fn is_done_with(&self, state: &State) -> bool {
        state.objective.number.is_some_and(|number| number < self.binding.purpose.limits.len())
    }

    pub(super) fn add_term(&self, expr: Expr) -> Result<(), Error> {
        let state = &mut *self.state.borrow_mut();
        self.expect_finite_expr(expr)?;
        state.kinks.expect_no_best_case(expr)?;
        state.note_inside(expr);
        match state.objective.number {
            Some(0) if !(self.binding.purpose.sums.is_empty() || state.aside.is_open) => {
                state.objective.ranked.push(expr)
            }
            _ => state.push_term(expr, self.held_at(state)),
        }
        self.binding.limits.check_unknowns(state.start.len() as f64)
    }
}

impl State<'_> {
    /// Adds the pieces of the newest item as terms, or as rows if it is `held`.
    fn push_term(&mut self, expr: Expr, held: Option<(f64, f64)>) {
        let (item, limit) = (self.layout.names.items as u32 - 1, held.map_or(0.0, |held| held.0));
        self.split(expr, Expr::constant(-limit), &mut |state, piece| match held {
            Some((_, sense)) => {
                state.push_inequality(piece, Some(Side { sign: sense, limit: sense * limit }))
            }
            None => {
                state.terms.exprs.push(piece);
                state.terms.items.push(item);
            }
        });
    }
}
