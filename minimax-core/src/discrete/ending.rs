//! What a search claims when it ends.

use super::{Search, Stop};
use crate::error::{BestPoint, Error, ErrorKind};
use crate::format::Number;
use crate::report::solution::{Answer, Searched};

impl Search<'_, '_, '_, '_> {
    /// A linear relaxation that is unbounded stays so in whole numbers, if any meet the rows (Meyer
    /// 1974). Otherwise the choices beside the way out must be seen to fall with it.
    pub(super) fn confirm_unbounded(&mut self, unbounded: Error) -> Error {
        let is_linear = self.relaxation.model.is_linear();
        let ranges: Vec<_> =
            self.ranges.iter().map(|_| (f64::NEG_INFINITY, f64::INFINITY)).collect();
        let far = self.rounded(&unbounded.0.far, &ranges);
        let lower = self.cutoff() - self.cutoff().abs();
        if self.best.is_some() && (is_linear || self.relaxation.value_below(&far, lower).is_some())
        {
            return unbounded;
        }
        Error::new(
            ErrorKind::Stalled,
            format!(
                "without its steps the model is unbounded, so the search cannot end: {unbounded}"
            ),
        )
    }

    pub(super) fn finish(mut self, end: Result<(), Stop>) -> Result<Answer, Error> {
        self.open = if end.is_ok() { f64::INFINITY } else { self.open };
        let (best, gap) = (self.cutoff(), self.gap);
        let is_doubtful =
            |node: &&super::Node| !best.is_finite() || node.bound.value < best - gap * best.abs();
        let (kind, reason) = match (end, self.unsolved.iter().find(is_doubtful)) {
            (Ok(()), None) => return self.conclude(),
            (Ok(()), Some(node)) => {
                let choice = self
                    .relaxation
                    .model
                    .layout
                    .describe_point(&self.rounded(&node.start.x, &node.ranges));
                let reason = format!(
                    "the real unknowns could not be solved for near {choice}, so a better design may lie there; \
                     raise `Solver::max_iterations`, or try another start or a looser `Solver::tolerance`"
                );
                (ErrorKind::Stalled, reason)
            }
            (Err(Stop::Interrupted), _) => {
                (ErrorKind::Interrupted, "the observer stopped the search".into())
            }
            (Err(Stop::Endless(unknown)), _) => {
                let name = self.relaxation.model.layout.unknown_name(unknown).unwrap_or_default();
                (
                    ErrorKind::Stalled,
                    format!(
                        "the search goes on without end in `{name}`; give it bounds, below 2^53"
                    ),
                )
            }
            (Err(Stop::Error(error)), _) => match error.kind() {
                ErrorKind::TimeLimit => (
                    error.kind(),
                    "the time ran out; raise `Solver::time_limit` or `Solver::gap`".into(),
                ),
                ErrorKind::TooLarge | ErrorKind::Stalled => (error.kind(), error.to_string()),
                _ => return Err(self.with_best(error)),
            },
        };
        let state = match &self.best {
            Some(best) => {
                format!("the best design has objective {}", Number(self.sense * best.value))
            }
            None => "no choice has met the rows yet".into(),
        };
        let bound = Some(self.sense * self.bound())
            .filter(|bound| self.has_sound_bounds && bound.is_finite());
        let bound = bound.map_or(String::new(), |bound| {
            let gap =
                Some((self.sense * best - bound).abs() / best.abs()).filter(|gap| gap.is_finite());
            let gap = gap.map_or(String::new(), |gap| format!(", a gap of {:.3}", Number(gap)));
            format!(", and none can pass {}{gap}", Number(bound))
        });
        let error =
            Error::new(kind, format!("{reason} (after {} {state}{bound})", self.counted_nodes()));
        Err(self.with_best(error))
    }

    /// A point between the steps is no design, so it never stands as the best.
    fn with_best(&mut self, mut error: Error) -> Error {
        let point = |best: &super::Design| {
            let violation = best.answer.as_ref().map_or(0.0, |answer| answer.table.violation);
            BestPoint { x: best.x.clone(), objective: self.sense * best.value, violation }
        };
        (error.0.best, error.0.history) =
            (self.best.as_ref().map(point), std::mem::take(&mut self.journal.history));
        error
    }

    fn conclude(&mut self) -> Result<Answer, Error> {
        let (bound, is_complete) = (self.bound(), self.is_beaten(self.unreached));
        let is_exact = self.has_sound_bounds || !(self.has_guessed || self.relaxation.has_reals());
        let Some(best) = self.best.as_mut() else {
            return Err(self.undefined.take().map_or_else(
                || self.infeasible(),
                |error| Error::new(error.kind(), error.to_string()),
            ));
        };
        let (known, x) = (best.answer.take(), best.x.clone());
        self.relaxation.settings.deadline = self.relaxation.settings.deadline.for_the_report();
        let fixed = self.fixed_at(&x);
        let answer = known.map_or_else(|| self.solve_whole(&fixed, &x, self.request.prove), Ok);
        let mut answer = answer.map_err(|error| self.with_best(error))?;
        self.relaxation.stepped.iter().for_each(|&(j, _)| answer.bound_prices[j] = 0.0);
        let bound = bound.min(answer.cost() - answer.accuracy);
        answer.bound = (self.relaxation.is_convex && is_complete).then_some(self.sense * bound);
        answer.search = Some(Searched {
            nodes: self.nodes.max(1),
            bound: answer.bound,
            is_exhaustive: is_exact && is_complete,
        });
        (answer.history, answer.counts) =
            (std::mem::take(&mut self.journal.history), self.relaxation.counts);
        self.journal.route.merge(std::mem::take(&mut self.relaxation.route));
        Ok(answer)
    }

    fn infeasible(&mut self) -> Error {
        let blocks =
            self.relaxation.model.layout.blocks.iter().filter(|block| block.domain.is_stepped());
        let names = crate::format::list(
            blocks.map(|block| format!("`{}`", block.name)).collect::<Vec<_>>().into_iter(),
            8,
        );
        // Real unknowns can be sure of a conflict only as they are without steps.
        self.is_certain &= self.has_sound_bounds || !self.relaxation.has_reals();
        let advice = match self.is_certain {
            true => "this is certain: ease a row, widen the bounds or allow more values",
            false => {
                "this verdict is local, as the model is not known to be convex: ease a row, or try another start"
            }
        };
        let message = format!(
            "no choice of {names} meets the rows with every formula finite, in a search of {}; {advice}",
            self.counted_nodes()
        );
        let mut error = Error::new(ErrorKind::Infeasible, message);
        error.0.certain = self.is_certain;
        error
    }

    fn counted_nodes(&self) -> String {
        format!("{} node{}", self.nodes.max(1), if self.nodes <= 1 { "" } else { "s" })
    }
}
