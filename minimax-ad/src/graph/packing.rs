//! Sending a graph to another thread. Its routines are shared, so each is copied, if it is the library's own.

use super::Graph;
use super::choice::{Choice, Placed};
use super::routine::Routine;
use minimax_core::support::Packed;
use rustc_hash::FxHashMap;
use std::rc::Rc;

enum Copied {
    /// By its number among the choices.
    Choice(usize),
    Other(Box<dyn Routine + Send>),
}

impl Graph<'_> {
    pub(super) fn packed(self) -> Option<Packed> {
        let address = |placed: &Placed| Rc::as_ptr(&placed.choice).addr();
        let numbers: FxHashMap<usize, usize> = self.choices.iter().map(address).zip(0..).collect();
        let copy = |call: &Rc<dyn Routine + '_>| match numbers.get(&Rc::as_ptr(call).addr()) {
            Some(&number) => Some(Copied::Choice(number)),
            None => call.copied().map(Copied::Other),
        };
        let calls: Vec<Copied> = self.calls.iter().map(copy).collect::<Option<_>>()?;
        let loose = |Placed { choice, first, limits }| (choice.rule.clone(), first, limits);
        let choices: Vec<_> = self.choices.into_iter().map(loose).collect();
        let Self {
            edges,
            batches,
            constants,
            has_noise,
            norms,
            eigenvalues,
            rows,
            walls,
            terms,
            first_equality,
            hidden,
            ranks,
            watched,
            values,
            is_evaluated,
            scratch,
            walker,
            arguments,
            seeds,
            curvature,
            ..
        } = self;
        Some(Box::new(move || {
            let placed = |(rule, first, limits)| Placed {
                choice: Rc::new(Choice::new(rule)),
                first,
                limits,
            };
            let choices: Vec<Placed> = choices.into_iter().map(placed).collect();
            let shared = |call: Copied| match call {
                Copied::Choice(number) => choices[number].choice.clone() as Rc<dyn Routine>,
                Copied::Other(routine) => Rc::from(routine as Box<dyn Routine>),
            };
            let (calls, lowered) = (calls.into_iter().map(shared).collect(), None);
            Box::new(Graph {
                edges,
                batches,
                constants,
                has_noise,
                norms,
                eigenvalues,
                rows,
                walls,
                terms,
                first_equality,
                hidden,
                ranks,
                watched,
                values,
                is_evaluated,
                scratch,
                walker,
                arguments,
                seeds,
                curvature,
                calls,
                choices,
                lowered,
            })
        }))
    }
}
