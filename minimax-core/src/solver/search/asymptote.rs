//! Far out on an asymptote the fall that is left is below any tolerance, so the check passes. What tells it from an
//! optimum is the valley around it: twice as far is no worse, and on the way back the objective rises only gradually.

use super::Scout;
use crate::error::{Error, ErrorKind};
use crate::format::Number;
use crate::history::Iteration;
use crate::model::instance::{Bind, Model};
use crate::report::solution::Answer;
use crate::run::Settings;
use crate::solver::{Solver, first_binding};

/// A change is gradual if it is below this share of the objective's size.
const GRADUAL: f64 = 1e-3;
/// Newton's method makes a few gradual steps towards an optimum. So many are a crawl, and only that is looked into.
const CRAWL: usize = 10;
/// An unknown may be running away if it has gone so many times its start's size. So many of those are tried.
const FAR: f64 = 4.0;
const MOST_SUSPECTS: usize = 2;
/// The shares of its way at which one is held while the others are solved for, each in so many iterations.
const OUTWARDS: f64 = 2.0;
const INWARDS: [f64; 5] = [0.5, 0.25, 1.0 / 16.0, 1.0 / 256.0, 1.0 / 65536.0];
const PATIENCE: usize = 40;
/// Two objectives differ if they do by so many times their accuracies.
const CLEARLY: f64 = 4.0;

struct Valley<'v, 'b, 'a> {
    solver: &'v Solver,
    bind: Bind<'b, 'a>,
    settings: &'v Settings,
    model: Model<'a>,
    answer: &'v Answer,
    gradual: f64,
}

impl Solver {
    /// It can only hold an answer back.
    pub(super) fn refuse_asymptote(
        &self,
        bind: Bind,
        start: &[f64],
        answer: Answer,
        settings: &Settings,
    ) -> Result<Answer, Error> {
        let above = |step: &Iteration| (step.objective - answer.table.objective).abs();
        // An objective that tends to 0 has no size but its fall.
        let size = match answer.table.objective.abs() {
            size if size > answer.accuracy => size,
            _ => answer.history.first().map_or(0.0, above),
        };
        let is_gradual = |above: &f64| *above < GRADUAL * size && *above > answer.accuracy;
        let gradual: Vec<f64> = answer.history.iter().map(above).filter(is_gradual).collect();
        // A leap at the end is the quadratic convergence that no asymptote has.
        let crawl = gradual.chunk_by(|before, after| *after > GRADUAL * before).next_back();
        if answer.search.is_some() || crawl.map_or(0, <[f64]>::len) < CRAWL {
            return Ok(answer);
        }
        let model = first_binding(bind, Some(&start.into()), "start", settings)?;
        let valley = Valley {
            solver: self,
            bind,
            settings,
            model,
            answer: &answer,
            gradual: GRADUAL * size,
        };
        let Some(unknown) = valley.suspects().into_iter().find(|&j| valley.has_no_end_in(j)) else {
            return Ok(answer);
        };
        let (name, objective) = (
            valley.model.layout.unknown_name(unknown).unwrap_or_default(),
            Number(answer.table.objective),
        );
        let message = format!(
            "the solver runs away in `{name}`, where the objective only levels off towards {objective}, so there may be no optimum; add bounds, or try another start"
        );
        let mut error = Error::new(ErrorKind::Stalled, message);
        (error.0.best, error.0.has_run_away) = (Some(answer.table.best_point(&answer.x)), true);
        error.0.history = answer.history;
        Err(error)
    }
}

impl Valley<'_, '_, '_> {
    /// How far an unknown has gone, unless a bound would stop it.
    fn travel(&self, j: usize) -> f64 {
        let (start, way) = (self.model.start[j], self.answer.x[j] - self.model.start[j]);
        let is_open =
            (if way > 0.0 { self.model.upper[j] } else { self.model.lower[j] }).is_infinite();
        if is_open && way.abs() > FAR * start.abs() {
            way.abs() / start.abs().max(1.0)
        } else {
            0.0
        }
    }

    fn suspects(&self) -> Vec<usize> {
        let mut all: Vec<usize> =
            (0..self.answer.x.len()).filter(|&j| self.travel(j) > 0.0).collect();
        all.sort_by(|&a, &b| self.travel(b).total_cmp(&self.travel(a)));
        all.truncate(if self.answer.x.len() < crate::plan::ALWAYS_DENSE {
            MOST_SUSPECTS
        } else {
            1
        });
        all
    }

    fn has_no_end_in(&self, unknown: usize) -> bool {
        let is_open = self.rise(unknown, OUTWARDS).is_some_and(|rise| rise <= 0.0);
        let mut rises = INWARDS.into_iter().map(|share| self.rise(unknown, share));
        is_open
            && rises
                .find_map(|rise| rise.filter(|&rise| rise > 0.0))
                .is_some_and(|rise| rise < self.gradual)
    }

    /// By how much the optimum with one unknown held at this share of its way is clearly worse, if it is found.
    fn rise(&self, unknown: usize, share: f64) -> Option<f64> {
        let (start, x) = (&self.model.start, &self.answer.x);
        let goes_along =
            |j: usize| self.travel(j) >= self.travel(unknown).sqrt().min(self.travel(unknown));
        let moved =
            |j: usize| if goes_along(j) { start[j] + share * (x[j] - start[j]) } else { x[j] };
        let scout = Scout { start: (0..x.len()).map(moved).collect(), iterations: PATIENCE };
        let held = [(unknown, (moved(unknown), moved(unknown)))];
        let bind: Bind = &|binding| Ok((self.bind)(binding)?.confined(&held));
        let (objective, accuracy) = match self.solver.solve_aside(bind, &scout, self.settings) {
            Ok(other) => (other.table.objective, other.accuracy),
            // To be no worse takes only a point, and further out rounding may keep that from passing.
            Err(error) => {
                let best = error
                    .best()
                    .filter(|best| share > 1.0 && best.violation() <= self.answer.table.violation);
                (best?.objective(), share * self.answer.accuracy)
            }
        };
        let rise = self.model.layout.sense() * (objective - self.answer.table.objective);
        Some(rise - CLEARLY * (accuracy + self.answer.accuracy))
    }
}
