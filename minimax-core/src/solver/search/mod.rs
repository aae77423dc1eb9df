//! The best of many local optima: the outer loop around solves from other starts.

mod helpers;
pub(crate) mod optima;
mod schedule;

use super::{Solver, first_binding};
use crate::error::{Error, ErrorKind};
use crate::history::{Iteration, Step};
use crate::model::instance::{Bind, Model};
use crate::report::solution::{Answer, Seed};
use crate::run::Settings;
use crate::run::journal::Journal;
use crate::run::stages::Stage;
use crate::starts::Starts;
use optima::Optima;
use schedule::Schedule;

/// A plain solve that has run away is tried from so many other starts.
const RESCUES: usize = 8;

/// A solve from one start.
#[derive(Clone)]
struct Scout {
    start: Vec<f64>,
    iterations: usize,
}

struct Search<'s, 'b, 'a, 'o> {
    solver: &'s Solver,
    bind: Bind<'b, 'a>,
    settings: &'s Settings,
    journal: &'s mut Journal<'o>,
    /// For the bounds, and the values at a start.
    model: Model<'a>,
    start: Vec<f64>,
    optima: Optima,
}

impl Solver {
    /// `model` is bound anywhere, and is at the start.
    pub(super) fn by_starts<'a>(
        &self,
        bind: Bind<'_, 'a>,
        model: Model<'a>,
        seed: Option<&Seed>,
        settings: &Settings,
        journal: &mut Journal,
    ) -> Result<Answer, Error> {
        let start = model.start[..model.layout.visible()].to_vec();
        let (may_rescue, mut model) = (!model.has_steps && self.method == crate::Method::Auto, model);
        let is_convex = model.layout.bands.is_empty() && model.convexity().is_known();
        let first = self.with_a_lead(bind, model, seed, settings, journal);
        let is_wanted = match &first {
            Ok(answer) => self.global && !answer.is_best_there_is(),
            Err(error) if is_convex => self.global && error.kind() == ErrorKind::NotFinite,
            Err(error) => error.is_local() && (self.global || (error.0.has_run_away && may_rescue)),
        };
        if !is_wanted {
            return first;
        }
        let model = first_binding(bind, Some(&start[..].into()), "start", settings)?;
        let search = Search { solver: self, bind, settings, journal, model, start, optima: Optima::default() };
        if self.global { search.best(first) } else { search.rescue(first) }
    }

    /// A proof is sought only for the best.
    fn scout(&self, bind: Bind, scout: &Scout, settings: &Settings) -> Result<Answer, Error> {
        let solver = Self { prove: false, start: None, seed: None, max_iterations: scout.iterations, ..self.clone() };
        let model = first_binding(bind, Some(&scout.start[..].into()), "start", settings)?;
        let mut journal = Journal::new(scout.iterations, model.layout.visible());
        let answer = solver.with_a_lead(bind, model, None, settings, &mut journal)?;
        Ok(Answer { route: journal.route, ..answer })
    }
}

impl Search<'_, '_, '_, '_> {
    /// An optimum replaces the runaway only if it is no worse than where that had got to.
    fn rescue(mut self, first: Result<Answer, Error>) -> Result<Answer, Error> {
        let (mut starts, mut schedule) = (Starts::of(&mut self.model), Schedule::default());
        self.optima.note(first, self.model.layout.sense())?;
        for _ in 0..RESCUES {
            let Some(scout) = self.next_scout(&mut schedule, &mut starts) else { break };
            let ending = self.solver.scout(self.bind, &scout, self.settings);
            if self.take(ending).is_err() {
                break;
            }
            if self.optima.best().is_some() && self.optima.stray().is_none() {
                return self.conclude();
            }
        }
        Err(self.optima.into_first_error())
    }

    fn next_scout(&mut self, schedule: &mut Schedule, starts: &mut Starts) -> Option<Scout> {
        let start = schedule.draw(starts, &self.optima, &self.start, &mut self.model)?;
        Some(Scout { start, iterations: self.optima.patience().min(self.solver.max_iterations) })
    }

    fn best(mut self, first: Result<Answer, Error>) -> Result<Answer, Error> {
        self.optima.note(first, self.model.layout.sense())?;
        let (solver, settings) = (self.solver, self.settings);
        let work = |bind: Bind, scout: &Scout| solver.scout(bind, scout, settings);
        match helpers::with(self.bind, solver.cancelled.as_ref(), &work, |run| self.explore(run)) {
            Ok(()) => self.conclude(),
            // The best optimum so far was checked like any other, so it stands. Its report says that the time ran out.
            Err(error) if error.kind() == ErrorKind::TimeLimit && self.optima.best().is_some() && !settings.deadline.is_cancelled() => {
                self.optima.is_cut_short = true;
                self.conclude()
            }
            Err(error) => Err(self.cut_short(error)),
        }
    }

    fn explore(&mut self, run: helpers::Run) -> Result<(), Error> {
        let (mut starts, mut schedule) = (Starts::of(&mut self.model), Schedule::default());
        while !schedule.is_done(&self.optima) {
            let scouts: Vec<_> = (0..schedule.round(&self.optima)).filter_map(|_| self.next_scout(&mut schedule, &mut starts)).collect();
            for ending in run(&scouts) {
                schedule.reward(self.take(ending)?);
            }
            // A start that was stopped below every optimum deserves the iterations that the user allows.
            if let Some(start) = self.optima.take_unfinished() {
                let scout = Scout { start, iterations: self.solver.max_iterations };
                self.take(self.solver.scout(self.bind, &scout, self.settings))?;
            }
            if self.settings.deadline.has_passed() {
                return Err(Error::out_of_time());
            }
        }
        Ok(())
    }

    fn take(&mut self, ending: Result<Answer, Error>) -> Result<optima::News, Error> {
        ending.iter().for_each(|answer| self.journal.counts.add(answer.counts));
        let news = match ending {
            Err(error) if error.kind() == ErrorKind::TimeLimit => return Err(error),
            ending => self.optima.note(ending, self.model.layout.sense())?,
        };
        if !self.solver.global {
            return Ok(news);
        }
        let best = self.optima.best();
        let entry = Iteration {
            method: self.settings.method,
            objective: best.map_or(f64::NAN, |best| best.table.objective),
            violation: best.map_or(f64::NAN, |best| best.table.violation),
            census: Some(self.optima.census()),
            ..Iteration::new(Step::Start)
        };
        let stopped = |_| Error::new(ErrorKind::Interrupted, "the observer stopped the search");
        let is_news = news == optima::News::Best;
        self.journal.announce(entry, best.map_or(&self.start, |best| &best.x), is_news).map_err(stopped)?;
        Ok(news)
    }

    fn cut_short(self, mut error: Error) -> Error {
        if let Some(best) = self.optima.best() {
            error.0.best = Some(best.table.best_point(&best.x));
        }
        error.0.history = std::mem::take(&mut self.journal.history);
        error
    }

    fn conclude(self) -> Result<Answer, Error> {
        let Self { solver, bind, settings, journal, optima, .. } = self;
        let (census, is_first) = (optima.census(), optima.is_first_best());
        let mut best = optima.into_best()?;
        if !is_first {
            journal.route = std::mem::take(&mut best.route);
        }
        if solver.prove && !is_first {
            journal.resume(std::mem::take(&mut best.history), solver.max_iterations);
            let model = first_binding(bind, Some(&best.x[..].into()), "start", settings)?;
            best = solver.with_a_lead(bind, model, Some(&best.seed), settings, journal)?;
        }
        journal.route.push(Stage::Starts(census.starts));
        Ok(Answer { census: solver.global.then_some(census), counts: journal.counts, ..best })
    }
}
