//! Priorities and `leximin`. Each level is the same model on the same route, with what is done with as rows.

use super::{Solver, bound_for, first_binding};
use crate::error::Error;
use crate::model::instance::{Bind, Model};
use crate::model::purpose::{Objective, Purpose};
use crate::report::solution::Answer;
use crate::report::table::Table;
use crate::run::Settings;
use crate::run::journal::Journal;

/// A term is held back by the others if it has this share of the heaviest one's weight. A lighter one waits a level.
const BLOCKED: f64 = 1e-4;

struct Levels<'l, 'b, 'a, 'o> {
    solver: &'l Solver,
    bind: Bind<'b, 'a>,
    settings: &'l Settings,
    journal: &'l mut Journal<'o>,
    purpose: Purpose,
    /// That of the last level, with the history of them all.
    answer: Answer,
    objectives: Vec<Objective>,
    is_global: bool,
}

impl Solver {
    /// `model` is bound for the first objective, and is at the start.
    pub(super) fn by_priorities<'a>(
        &self,
        bind: Bind<'_, 'a>,
        model: Model<'a>,
        settings: &Settings,
        journal: &mut Journal,
    ) -> Result<Answer, Error> {
        if model.layout.objectives.len() <= 1 && !self.leximin {
            return self.by_starts(bind, model, self.seed.as_ref(), settings, journal);
        }
        let (objectives, has_steps) = (model.layout.objectives.clone(), model.has_steps);
        if self.leximin {
            expect_listed_terms(&model)?;
        }
        // A seed is from the last level, whose rows are others.
        let first = self.by_starts(bind, model, None, settings, journal)?;
        let (is_global, purpose) = (first.bound.is_some(), Purpose::default());
        let mut levels = Levels {
            solver: self,
            bind,
            settings,
            journal,
            purpose,
            answer: first.clone(),
            objectives,
            is_global,
        };
        match (self.leximin, has_steps) {
            (true, false) => levels.hold_term_by_term()?,
            (true, true) => levels.hold_sum_by_sum()?,
            _ => {}
        }
        let mut limit = levels.limit(&first, levels.objectives[0].within);
        for number in 1..levels.objectives.len() {
            levels.purpose.limits.push(limit);
            levels.solve(&format!("objective {} of the priorities", number + 1))?;
            limit = levels.limit(&levels.answer, levels.objectives[number].within);
        }
        levels.finish(first)
    }
}

fn expect_listed_terms(model: &Model) -> Result<(), Error> {
    let Some(first) = model.layout.objectives.first() else {
        return Err(Error::invalid_option(
            "`Solver::leximin` binds terms as rows, which only a model of `minimax!` can do",
        ));
    };
    let Some(band) = model.layout.bands.iter().find(|band| first.families.contains(&band.family))
    else {
        return Ok(());
    };
    Err(Error::invalid_option(format!(
        "`Solver::leximin` takes finitely many terms, and {} runs over an `interval`; use `linspace`",
        model.layout.names.families[band.family].mention(&[])
    )))
}

impl Levels<'_, '_, '_, '_> {
    /// What a level may cost from now on, as it is minimised.
    fn limit(&self, answer: &Answer, within: Option<f64>) -> f64 {
        let best = answer.cost();
        best + (within.unwrap_or(self.solver.gap) * best.abs()).max(answer.accuracy)
    }

    /// Solves the next level from the last one's answer, which meets its rows. `name` comes into an error.
    fn solve(&mut self, name: &str) -> Result<(), Error> {
        let bind = bound_for(self.bind, &self.purpose);
        self.journal.resume(std::mem::take(&mut self.answer.history), self.solver.max_iterations);
        let model = first_binding(&bind, Some(&self.answer.x[..].into()), "start", self.settings)?;
        self.objectives.clone_from(&model.layout.objectives);
        self.answer = self
            .solver
            .by_starts(&bind, model, None, self.settings, self.journal)
            .map_err(|error| error.within(name))?;
        self.is_global &= self.answer.bound.is_some();
        Ok(())
    }

    fn count_terms(&self) -> usize {
        self.answer.table.names.items_of(self.objectives[0].families.end - 1).end
    }

    /// A term with a weight cannot fall unless another rises above it, so it is held there.
    fn hold_term_by_term(&mut self) -> Result<(), Error> {
        self.purpose.held = vec![f64::INFINITY; self.count_terms()];
        for level in 2.. {
            let (limit, records) =
                (self.limit(&self.answer, Some(0.0)), &self.answer.table.records);
            let free: Vec<usize> = (0..self.purpose.held.len())
                .filter(|&item| self.purpose.held[item].is_infinite())
                .collect();
            let heaviest = free.iter().map(|&item| records[item].multiplier).fold(0.0, f64::max);
            let blocked =
                free.into_iter().filter(|&item| records[item].multiplier >= BLOCKED * heaviest);
            blocked.for_each(|item| self.purpose.held[item] = limit);
            if !self.purpose.held.contains(&f64::INFINITY) {
                break;
            }
            self.solve(&format!("level {level} of `leximin`"))?;
        }
        Ok(())
    }

    /// Over steps no weight says which term is the worst, so the sums of the worst are made least in turn.
    fn hold_sum_by_sum(&mut self) -> Result<(), Error> {
        let count = self.count_terms();
        for level in 1..=count {
            self.purpose.sums.push(self.limit(&self.answer, None));
            if level < count {
                self.solve(&format!("level {} of `leximin`", level + 1))?;
            }
        }
        Ok(())
    }

    /// The last level's answer, told in terms of the first objective.
    fn finish(self, first: Answer) -> Result<Answer, Error> {
        let Self { solver, bind, settings, mut answer, objectives, .. } = self;
        if !self.purpose.sums.is_empty() {
            let purpose = Purpose { limits: self.purpose.limits, ..Purpose::default() };
            answer.table = Table::at_start(
                &mut solver.survey(bind, &purpose, &answer.x, false, settings)?.model,
                &[],
            );
        }
        answer.table.restore(&objectives);
        answer.proved_bound =
            solver.prove.then(|| solver.prove_first(bind, &answer.x, settings)).transpose()?;
        answer.accuracy = first.accuracy;
        (answer.maximize, answer.bound) = (first.maximize, first.bound.filter(|_| self.is_global));
        answer.search = answer
            .search
            .zip(first.search)
            .map(|(last, first)| crate::report::solution::Searched { bound: first.bound, ..last });
        Ok(answer)
    }
}
