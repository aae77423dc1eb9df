//! Finding a feasible point, or the rows that rule one out.

use super::journal::Journal;
use super::stages::Stage;
use super::{Run, Runaway, Settings, WarmStart};
use crate::analysis::Structure;
use crate::globalization::{FEASIBLE, NEARLY_FEASIBLE, Violations};
use crate::history::Step;
use crate::iterate::{Halt, Omitted, Refutation, Task};
use crate::model::layout::Shape;
use crate::options::Method;
use crate::plan::{CHEAP_DENSE, Engine};
use crate::random::Random;

const MOST_ITERATIONS: usize = 200;
/// A local minimum of the violation may hide a feasible region, so other starts are tried: this
/// many for a small problem and for a large one, at these distances in turn.
const STARTS: [usize; 2] = [24, 3];
const DISTANCES: [f64; 4] = [2.0, 6.0, 0.5, 20.0];

/// Where a search for the least violation ended.
pub(super) struct Attempt {
    pub x: Vec<f64>,
    pub violation: f64,
    /// The rows with multipliers, if the point is a checked minimum that is clearly above zero.
    conflict: Option<Vec<usize>>,
    /// Whether it reached its goal, or a minimum that cannot be told from zero.
    pub is_feasible: bool,
    iterations: usize,
}

impl Attempt {
    /// After a search on linear rows alone, the verdict's multipliers are Farkas's: they add the rows up to one whose
    /// slopes are only rounding, and whose value is above its rounding everywhere. Beside other rows, the edge of a
    /// domain may be what holds the point.
    fn refuse_if_proved(&mut self) -> Result<(), Halt> {
        let Some(rows) = self.conflict.take() else { return Ok(()) };
        Err(Halt::Infeasible(Box::new(Refutation { rows, x: self.x.clone(), certain: true })))
    }
}

impl Run<'_, '_> {
    /// Moves to a point whose violation is at most `goal`, or halts with the reason that there is none.
    pub(super) fn restore(&mut self, goal: f64) -> Result<(), Halt> {
        self.journal.route.push(Stage::Restoration(self.restoring_engine()));
        let x = match self.find_feasible_point(self.at.point.x.clone(), goal) {
            Err(Halt::Infeasible(refutation))
                if self.progress.was_feasible && !refutation.certain =>
            {
                self.progress.best.clone()
            }
            found => found?,
        };
        if self.progress.count_restoration() {
            return Err(Halt::Stalled);
        }
        self.journal.route.push(Stage::Engine(self.engine));
        self.jump(&x, Step::Restoration)
    }

    /// Gradient projection solves no QP, so it is its own first phase.
    fn restoring_engine(&self) -> Engine {
        match self.engine {
            own @ Engine::Dense(Method::GradientProjection) => own,
            _ if self.at.jacobian.is_dense => Engine::Dense(Method::Sqp),
            _ => Engine::Barrier,
        }
    }

    /// Unknowns can also run away from rows that contradict each other, and far out rounding hides
    /// that. So a feasible point must be found from the start.
    pub(super) fn confirm_feasible(&mut self, halt: Halt) -> Halt {
        if !matches!(halt, Halt::Unbounded(_) | Halt::Diverging(_)) || self.progress.began_feasible
        {
            return halt;
        }
        let start = self.runaway.start.clone();
        let search = |run: &mut Self| {
            run.at.try_point(&start, &mut run.trial)?;
            run.at.move_to(&mut run.trial)?;
            run.scaling.forget();
            run.at.drop_preconditioner()?;
            run.scaling.update(&mut run.at, &mut run.trial, |_| 0.0)?;
            run.find_feasible_point(start.clone(), 0.0)
        };
        search(self).err().unwrap_or(halt)
    }

    fn find_feasible_point(&mut self, mut start: Vec<f64>, goal: f64) -> Result<Vec<f64>, Halt> {
        let weights: Vec<_> = self
            .at
            .shape
            .constraints()
            .filter(|&row| !self.at.task.omitted.has_row(row))
            .map(|row| (row, self.at.units.factor(row)))
            .collect();
        let linear: Vec<_> =
            weights.iter().copied().filter(|weight| self.at.is_linear(weight.0)).collect();
        let (mut closest, mut least, mut random) = (None::<Attempt>, f64::INFINITY, Random::new(0));
        for number in 0..STARTS[usize::from(start.len() > CHEAP_DENSE)] {
            let mut attempt = self.least_violation(&weights, &start, goal)?;
            // One entry of the history stands for the search. Other starts only confirm what it has found.
            self.journal.charge(if number == 0 { attempt.iterations.saturating_sub(1) } else { 0 });
            if attempt.is_feasible {
                return Ok(attempt.x);
            }
            if linear.len() == weights.len() {
                attempt.refuse_if_proved()?;
            }
            if self.journal.iterations_left() <= 1 {
                return Err(Halt::IterationLimit);
            }
            let blames_linear = attempt
                .conflict
                .as_ref()
                .is_some_and(|rows| rows.iter().all(|&row| self.at.is_linear(row)));
            if (number == 0 || blames_linear) && (1..weights.len()).contains(&linear.len()) {
                self.least_violation(&linear, &attempt.x, 0.0)?.refuse_if_proved()?;
            }
            least = least.min(attempt.violation);
            if attempt.conflict.is_some()
                && closest.as_ref().is_none_or(|best| attempt.violation < 0.999 * best.violation)
            {
                closest = Some(attempt);
            }
            // A convex violation has one minimum, which another start may only reach more easily.
            if (closest.is_some() || number > 0) && self.at.task.structure.is_convex {
                break;
            }
            let task = &self.at.task;
            for (j, &centre) in self.runaway.start.iter().enumerate() {
                let reach = self.at.units.unknown[j] * DISTANCES[number % DISTANCES.len()];
                start[j] = random.near(centre, reach, task.lower[j], task.upper[j]);
            }
        }
        // A minimum of the violation says nothing if an unfinished search got far below it.
        Err(match closest.filter(|best| least > 0.1 * best.violation) {
            Some(Attempt { x, conflict: Some(rows), .. }) => {
                Halt::Infeasible(Box::new(Refutation { rows, x, certain: false }))
            }
            _ => Halt::Stalled,
        })
    }

    /// Lowers the largest weighted violation of these rows to `goal`, or as far as it goes.
    pub(super) fn least_violation(
        &mut self,
        weights: &[(usize, f64)],
        start: &[f64],
        goal: f64,
    ) -> Result<Attempt, Halt> {
        let (engine, at, tolerance) =
            (self.restoring_engine(), &mut self.at, self.settings.tolerance);
        // Every feasible point is an answer, and a barrier would wander among them for ever.
        let target = if goal < 0.0 { goal } else { goal.max(FEASIBLE) };
        let settings = Settings {
            target,
            seeks_other: false,
            tolerance: tolerance.min(0.1 * NEARLY_FEASIBLE),
            ..self.settings
        };
        // Unknowns that are known to be large need not show that again.
        let range = |(&x, &unit): (&f64, &f64)| (x, if unit > 1.0 { x + unit } else { x });
        let warm = WarmStart {
            range: start.iter().zip(&at.units.unknown).map(range).collect(),
            was_preconditioned: at.coordinates.is_preconditioned(),
            ..WarmStart::default()
        };
        let is_linear = weights.iter().all(|weight| at.is_linear(weight.0));
        let structure = Structure {
            is_linear,
            is_convex: is_linear || at.task.structure.is_convex,
            cones: None,
            ..at.task.structure
        };
        let mut violations =
            Violations::new(at.task.functions, at.shape, weights, 2.0 * goal.min(0.0));
        let shape =
            Shape { unknowns: start.len(), terms: violations.pieces.len() + 1, ..Shape::default() };
        let Task { lower, upper, limits, deadline, .. } = at.task;
        let mut journal = Journal::new(MOST_ITERATIONS.min(self.journal.iterations_left()), 0);
        let mut task = Task {
            functions: &mut violations,
            shape,
            structure,
            lower,
            upper,
            omitted: Omitted::NOTHING,
            limits,
            deadline,
        };
        let reduced = self.reduced.same_unknowns(&task);
        let outcome = super::solve(
            task.reborrow(),
            &reduced,
            (start, &warm, Runaway::new(start)),
            engine,
            &settings,
            &mut journal,
        );
        at.counts.add(journal.counts);
        let row_of = |&(piece, _): &(usize, f64)| Some(violations.pieces.get(piece)?.0);
        let rows: Vec<usize> = outcome.warm.multipliers.iter().filter_map(row_of).collect();

        at.try_point(&outcome.x, &mut self.trial)?;
        let excess =
            |row: usize| at.shape.excess(row, self.trial.values[row]) / at.units.factor(row);
        let violation =
            weights.iter().map(|&(row, weight)| weight * excess(row)).fold(0.0, f64::max);
        let is_tolerable = violation <= NEARLY_FEASIBLE
            && weights.iter().all(|weight| excess(weight.0) <= tolerance);
        let is_clear = violation > 2.0 * outcome.assessment.accuracy() && !is_tolerable;
        let (is_feasible, conflict) = match outcome.end {
            Err(halt @ (Halt::TimeLimit | Halt::TooLarge(_))) => return Err(halt),
            Ok(()) => (!is_clear, is_clear.then_some(rows)),
            Err(halt) => (matches!(halt, Halt::Reached) || violation <= NEARLY_FEASIBLE, None),
        };
        let is_feasible = is_feasible && self.trial.is_finite();
        Ok(Attempt {
            x: outcome.x,
            violation,
            conflict,
            is_feasible,
            iterations: journal.history.len(),
        })
    }
}
