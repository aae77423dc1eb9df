//! The best of many local optima: the outer loop around solves from other starts.

mod asymptote;
mod helpers;
mod optima;
mod sampled;
mod schedule;

use super::{Solver, first_binding};
use crate::error::{Error, ErrorKind};
use crate::history::{Iteration, Step};
use crate::model::instance::{Bind, Model};
use crate::options::Method;
use crate::report::solution::{Answer, Seed};
use crate::run::Settings;
use crate::run::journal::Journal;
use crate::run::stages::Stage;
use crate::starts::Starts;
use optima::{News, Optima};
use schedule::Schedule;

/// A plain solve that has run away is tried from so many other starts.
const RESCUES: usize = 8;

/// A solve from one start.
#[derive(Clone)]
struct Scout {
    start: Vec<f64>,
    iterations: usize,
}

struct Search<'s, 'b, 'a> {
    solver: &'s Solver,
    bind: Bind<'b, 'a>,
    settings: &'s Settings,
    /// For the bounds, and the values at a start.
    model: Model<'a>,
    start: &'s [f64],
    starts: Starts,
    schedule: Schedule,
    optima: Optima,
}

impl Solver {
    /// `model` is bound anywhere, and is at the start.
    pub(super) fn by_starts<'a>(
        &self,
        bind: Bind<'_, 'a>,
        mut model: Model<'a>,
        seed: Option<&Seed>,
        settings: &Settings,
        journal: &mut Journal,
    ) -> Result<Answer, Error> {
        let start = model.start[..model.layout.visible()].to_vec();
        let (has_steps, has_intervals) = (model.has_steps, !model.layout.bands.is_empty());
        let is_linear = model.is_linear();
        let is_convex = !has_intervals && model.convexity().is_known();
        let first = self.with_a_lead(bind, model, seed, settings, journal);
        let first = match first {
            Ok(answer) if !is_linear => self.refuse_asymptote(bind, &start, answer, settings),
            other => other,
        };
        let may_rescue = !has_steps && self.method == Method::Auto;
        let is_wanted = match &first {
            Ok(answer) => self.global && !answer.is_best_there_is(),
            Err(error) if is_convex => self.global && error.kind() == ErrorKind::NotFinite,
            Err(error) => error.is_local() && (self.global || (error.0.has_run_away && may_rescue)),
        };
        if !is_wanted {
            return first;
        }
        let optima = match (self.global, has_intervals && !has_steps) {
            (false, _) => Search::new(self, bind, &start, settings, first)?.rescue(journal)?,
            (true, false) => Search::new(self, bind, &start, settings, first)?.explore(journal)?,
            (true, true) => self.explore_samples(bind, &start, settings, first, journal)?,
        };
        self.conclude(optima, bind, settings, journal)
    }

    fn scout(&self, bind: Bind, scout: &Scout, settings: &Settings) -> Result<Answer, Error> {
        self.refuse_asymptote(
            bind,
            &scout.start,
            self.solve_aside(bind, scout, settings)?,
            settings,
        )
    }

    /// With a journal of its own, and no proof.
    fn solve_aside(&self, bind: Bind, scout: &Scout, settings: &Settings) -> Result<Answer, Error> {
        let max_iterations = scout.iterations;
        let solver = Self { prove: false, start: None, seed: None, max_iterations, ..self.clone() };
        let model = first_binding(bind, Some(&scout.start[..].into()), "start", settings)?;
        let mut journal = Journal::new(max_iterations, model.layout.visible());
        let answer = solver.with_a_lead(bind, model, None, settings, &mut journal)?;
        Ok(Answer { route: journal.route, ..answer })
    }

    fn conclude(
        &self,
        optima: Optima,
        bind: Bind,
        settings: &Settings,
        journal: &mut Journal,
    ) -> Result<Answer, Error> {
        let (census, is_first) = (optima.census(), optima.best_at == 1);
        let mut best = optima.into_best()?;
        if !is_first {
            journal.route = std::mem::take(&mut best.route);
        }
        if self.prove && !is_first {
            journal.resume(std::mem::take(&mut best.history), self.max_iterations);
            let model = first_binding(bind, Some(&best.x[..].into()), "start", settings)?;
            best = self.with_a_lead(bind, model, Some(&best.seed), settings, journal)?;
        }
        journal.route.push(Stage::Starts(census.starts));
        Ok(Answer { census: self.global.then_some(census), counts: journal.counts, ..best })
    }
}

impl<'s, 'b, 'a> Search<'s, 'b, 'a> {
    fn new(
        solver: &'s Solver,
        bind: Bind<'b, 'a>,
        start: &'s [f64],
        settings: &'s Settings,
        first: Result<Answer, Error>,
    ) -> Result<Self, Error> {
        let mut model = first_binding(bind, Some(&start.into()), "start", settings)?;
        let (starts, mut optima) = (Starts::of(&mut model), Optima::new(model.layout.sense()));
        optima.note(first)?;
        Ok(Self {
            solver,
            bind,
            settings,
            model,
            start,
            starts,
            schedule: Schedule::default(),
            optima,
        })
    }

    fn next_scout(&mut self) -> Option<Scout> {
        let start =
            self.schedule.draw(&mut self.starts, &self.optima, self.start, &mut self.model)?;
        Some(Scout { start, iterations: self.optima.patience().min(self.solver.max_iterations) })
    }

    /// An optimum replaces a runaway only if it is no worse than where that had got to, and has not run off itself.
    fn rescue(mut self, journal: &mut Journal) -> Result<Optima, Error> {
        for _ in 0..RESCUES {
            let Some(scout) = self.next_scout() else { break };
            let ending = self.solver.scout(self.bind, &scout, self.settings);
            ending.iter().for_each(|answer| journal.counts.add(answer.counts));
            if ending
                .as_ref()
                .is_ok_and(|answer| self.starts.is_out_of_sight(&scout.start, &answer.x))
            {
                continue;
            }
            if self.optima.note(ending).is_err() {
                break;
            }
            if self.optima.best().is_some() && self.optima.stray().is_none() {
                return Ok(self.optima);
            }
        }
        Err(self.optima.into_first_error())
    }

    fn explore(mut self, journal: &mut Journal) -> Result<Optima, Error> {
        let (solver, settings) = (self.solver, self.settings);
        let work = |bind: Bind, scout: &Scout| solver.scout(bind, scout, settings);
        let end = helpers::with(self.bind, solver.cancelled.as_ref(), &work, |run| {
            self.rounds(run, journal)
        });
        self.optima.ended_by(end, settings.deadline)
    }

    fn rounds(&mut self, run: helpers::Run, journal: &mut Journal) -> Result<(), Error> {
        while let count @ 1.. = self.schedule.round(&self.optima) {
            let scouts: Vec<_> = (0..count).filter_map(|_| self.next_scout()).collect();
            for ending in run(&scouts) {
                let news = self.take(ending, journal)?;
                self.schedule.reward(news);
            }
            // A start that was stopped below every optimum deserves the iterations that the user allows.
            if let Some(start) = self.optima.take_unfinished() {
                let scout = Scout { start, iterations: self.solver.max_iterations };
                self.take(self.solver.scout(self.bind, &scout, self.settings), journal)?;
            }
            if self.settings.deadline.has_passed() {
                return Err(Error::out_of_time());
            }
        }
        Ok(())
    }

    fn take(
        &mut self,
        ending: Result<Answer, Error>,
        journal: &mut Journal,
    ) -> Result<News, Error> {
        ending.iter().for_each(|answer| journal.counts.add(answer.counts));
        let (news, best) = (self.optima.note(ending)?, self.optima.best());
        let entry = Iteration {
            method: self.settings.method,
            objective: best.map_or(f64::NAN, |best| best.table.objective),
            violation: best.map_or(f64::NAN, |best| best.table.violation),
            census: Some(self.optima.census()),
            ..Iteration::new(Step::Start)
        };
        let told =
            journal.announce(entry, best.map_or(self.start, |best| &best.x), news == News::Best);
        told.map(|()| news)
            .map_err(|_| Error::new(ErrorKind::Interrupted, "the observer stopped the search"))
    }
}
