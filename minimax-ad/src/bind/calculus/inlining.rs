//! A Rust function with kinks is bound operation by operation, so that they are the model's own.

use super::formula::{Formula, Term};
use super::recipe::Step;
use crate::bind::Builder;
use crate::graph::expr::Expr;
use crate::graph::routine::Routine;
use crate::record::operation::{Binary, Op, Unary};
use minimax_core::Error;

impl Builder<'_> {
    /// There are no results if it has no kink, or also branches, so that its record holds only at one point.
    pub(in crate::bind) fn inlined(
        &self,
        function: &dyn Routine,
        slots: &[Expr],
    ) -> Result<Option<Vec<Expr>>, Error> {
        // Most functions are smooth, so only ever fewer of their calls are looked into.
        let (calls, has_kinks) = {
            let state = &mut *self.state.borrow_mut();
            let seen = state.callees.entry(function.name()).or_default();
            seen.0 += 1;
            *seen
        };
        if !(self.binding.opens_calls && (has_kinks || calls.is_power_of_two())) {
            return Ok(None);
        }
        let Some(run) =
            function.record(&mut Default::default(), &self.values_at_start(slots, false))
        else {
            return Ok(None);
        };
        let ops = &run.ops;
        let may_be_kink = |op: &Op| {
            matches!(
                op,
                Op::Unary(Unary::Abs | Unary::Sqrt, _) | Op::Binary(Binary::Max | Binary::Hypot, _)
            )
        };
        if !ops.iter().any(may_be_kink) || ops.iter().any(|op| matches!(op, Op::Opaque(_))) {
            return Ok(None);
        }
        let (formula, results) = Formula::of(ops, &run.results, |_| false);
        let recipe = formula.recipe(results);
        let is_kink = |step: &Step| {
            matches!(step, Step::Max(_) | Step::Norm(_) | Step::Plain(Term::Unary(Unary::Abs, _)))
        };

        if !recipe.steps.iter().any(|step| is_kink(&step.1)) {
            return Ok(None);
        }
        self.state.borrow_mut().callees.insert(function.name(), (calls, true));
        let leaf = |node: usize| {
            if let Op::Position(k) = ops[node] { slots[k] } else { Expr::constant(f64::NAN) }
        };
        // What is not finite is for the solver to find, as in any other function.
        let was_forgiving = self.is_forgiving.replace(true);
        let results = self.cook(&recipe, &leaf);
        self.is_forgiving.set(was_forgiving);
        results.map(Some)
    }
}
