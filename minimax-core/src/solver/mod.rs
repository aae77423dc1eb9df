//! The public entry point.

mod check;
mod decibels;
pub(crate) mod evaluator;
mod integrals;
mod priorities;
pub(crate) mod problem;
mod search;
pub(crate) mod sensitivity;

use crate::clock::{Deadline, Watch};
use crate::continuum;
use crate::discrete;
use crate::error::Error;
use crate::history::Iteration;
use crate::limits::Limits;
use crate::model::functions::{Binding, DEFAULT_RESOLUTION};
use crate::model::instance::{Bind, Instance, Model};
use crate::model::purpose::Purpose;
use crate::model::vars::{Vars, Writer};
use crate::options::{
    FilterSqpOptions, GradientProjectionOptions, Hessian, Method, NonmonotoneFilterOptions,
    NonmonotoneSqpOptions, TrustRegionFilterOptions, Tuning,
};
use crate::report::solution::{Answer, Seed, Solution};
use crate::route;
use crate::run::journal::{Journal, Observer};
use crate::run::{Settings, WarmStart};
use problem::{Problem, reading};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

/// A method and its options. One solver can solve any number of problems.
///
/// Options are checked when solving: a senseless one gives
/// [`InvalidOption`](crate::ErrorKind::InvalidOption).
#[derive(Clone, Debug)]
#[must_use]
pub struct Solver {
    method: Method,
    hessian: Hessian,
    tolerance: f64,
    gap: f64,
    max_iterations: usize,
    time_limit: Option<Duration>,
    resolution: usize,
    prove: bool,
    verbose: bool,
    limits: Limits,
    tuning: Tuning,
    leximin: bool,
    global: bool,
    cancelled: Option<Arc<AtomicBool>>,
    start: Option<Writer>,
    seed: Option<Seed>,
}

impl Default for Solver {
    fn default() -> Self {
        Self {
            method: Method::Auto,
            hessian: Hessian::Exact,
            tolerance: 1e-8,
            gap: 1e-6,
            max_iterations: 1000,
            time_limit: None,
            resolution: DEFAULT_RESOLUTION,
            prove: false,
            verbose: false,
            limits: Limits::default(),
            tuning: Tuning::default(),
            leximin: false,
            global: false,
            cancelled: None,
            start: None,
            seed: None,
        }
    }
}

impl Solver {
    /// The default method and options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the method. The default is [`Method::Auto`].
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// Chooses where second derivatives come from. The default is [`Hessian::Exact`].
    pub fn hessian(self, hessian: Hessian) -> Self {
        Self { hessian, ..self }
    }

    /// Overrides the model's start, with the unknowns in the order of [`Solution::x`].
    pub fn start(self, x: &[f64]) -> Self {
        Self { start: Some(x.into()), seed: None, ..self }
    }

    /// The same from the unknowns by name, such as a design that was saved. The fields of `pub let`s are ignored.
    pub fn start_at<V: Vars>(self, vars: &V) -> Self {
        let mut start = Writer::default();
        vars.write(&mut start);
        Self { start: Some(start), seed: None, ..self }
    }

    /// Starts from an earlier solution: its point, multipliers, active set and peaks.
    /// If the number of terms or rows has changed, only the point is used.
    pub fn warm_start<V>(self, earlier: &Solution<V>) -> Self {
        Self { start: Some(earlier.x().into()), seed: Some(earlier.answer.seed.clone()), ..self }
    }

    /// Sets the relative tolerance of the optimality check, above 0 and below 1. The default is 1e-8.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, ..self }
    }

    /// For unknowns that come in steps: ends the search when no choice can be better than the best by
    /// more than this share of it. It is also the share for a level of priorities with no `within`.
    /// It is 0 or more, and the default is 1e-6.
    pub fn gap(self, gap: f64) -> Self {
        Self { gap, ..self }
    }

    /// Sets the most steps to take; in a search over steps, for each relaxation. The default is 1,000.
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self { max_iterations, ..self }
    }

    /// Sets the most time to take, binding included. By default there is no limit.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Ends a solve in [`Interrupted`](crate::ErrorKind::Interrupted) once this flag is `true`. It is looked at
    /// wherever the time limit is.
    pub fn cancel_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancelled: Some(flag), ..self }
    }

    /// Makes the worst term least, then the second worst, and so on. The objective must be one of `minimax!`, with no
    /// `interval` on its terms. With priorities it is the first that is treated so.
    pub fn leximin(self, leximin: bool) -> Self {
        Self { leximin, ..self }
    }

    /// Looks for the best of many local optima, from starts that it draws on the model's own scales. With `k` other optima
    /// met, it ends when the best has stood for `12 + 4 k + k² / 2` starts, or for 400. At the time limit
    /// it returns the best optimum so far.
    ///
    /// The result is the same every time and on any number of cores. It proves nothing, so
    /// [`Solution::is_global`] holds only for a convex model, which takes one solve.
    pub fn global(self, global: bool) -> Self {
        Self { global, ..self }
    }

    /// Sets into how many equal cells each `interval` is cut in the search for peaks, at least 8.
    /// Finer cells are added towards its ends and over its decades, and a box gets four times as many
    /// points. A peak narrower than a cell can be missed. The default is 1,024.
    pub fn resolution(self, cells: usize) -> Self {
        Self { resolution: cells, ..self }
    }

    /// Asks for a proof that no term exceeds [`Solution::proved_bound`] anywhere in its intervals, and
    /// that rows hold all over theirs. Peaks that the search missed are then found, however narrow.
    pub fn prove(self, prove: bool) -> Self {
        Self { prove, ..self }
    }

    /// Prints a line for each iteration to standard error. A search over steps prints its nodes, best
    /// design and gap four times a second. Long work between two lines shows a sign of life. The last line
    /// is the [`route`](Solution::route).
    pub fn verbose(self, verbose: bool) -> Self {
        Self { verbose, ..self }
    }

    /// Sets the caps on the size of a problem.
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Chooses [`Method::FilterSqp`] with these parameters.
    pub fn filter_sqp(mut self, options: FilterSqpOptions) -> Self {
        self.tuning.filter_sqp = options;
        self.method(Method::FilterSqp)
    }

    /// Chooses [`Method::NonmonotoneSqp`] with these parameters.
    pub fn nonmonotone_sqp(mut self, options: NonmonotoneSqpOptions) -> Self {
        self.tuning.nonmonotone_sqp = options;
        self.method(Method::NonmonotoneSqp)
    }

    /// Chooses [`Method::TrustRegionFilter`] with these parameters.
    pub fn trust_region_filter(mut self, options: TrustRegionFilterOptions) -> Self {
        self.tuning.trust_region_filter = options;
        self.method(Method::TrustRegionFilter)
    }

    /// Chooses [`Method::NonmonotoneFilter`] with these parameters.
    pub fn nonmonotone_filter(mut self, options: NonmonotoneFilterOptions) -> Self {
        self.tuning.nonmonotone_filter = options;
        self.method(Method::NonmonotoneFilter)
    }

    /// Chooses [`Method::GradientProjection`] with these parameters.
    pub fn gradient_projection(mut self, options: GradientProjectionOptions) -> Self {
        self.tuning.gradient_projection = options;
        self.method(Method::GradientProjection)
    }

    /// Solves a problem.
    ///
    /// # Errors
    /// Whenever no point was found at which the optimality conditions hold.
    pub fn solve<P: Problem + ?Sized>(&self, problem: &P) -> Result<Solution<P::Vars>, Error> {
        reading(problem, |bind| self.answer(bind, None)).map(Answer::into_solution)
    }

    /// Solves, and shows `observer` each iteration with its unknowns. If that returns `Break`,
    /// the solve ends in [`Interrupted`](crate::ErrorKind::Interrupted).
    ///
    /// # Errors
    /// Whenever no point was found at which the optimality conditions hold.
    pub fn solve_observed<P: Problem + ?Sized>(
        &self,
        problem: &P,
        mut observer: impl FnMut(&Iteration, &[f64]) -> ControlFlow<()>,
    ) -> Result<Solution<P::Vars>, Error> {
        reading(problem, |bind| self.answer(bind, Some(&mut observer))).map(Answer::into_solution)
    }

    /// Checks the options, and starts the clock.
    fn settings(&self) -> Result<Settings, Error> {
        let Self { method, hessian, tolerance, tuning, limits, resolution, .. } = *self;
        tuning.validate().map_err(Error::invalid_option)?;
        if !(tolerance > 0.0 && tolerance < 1.0) {
            return Err(Error::invalid_option(format!(
                "the tolerance is {tolerance}, and it must be above 0 and below 1"
            )));
        }
        if !(self.gap >= 0.0 && self.gap.is_finite()) {
            return Err(Error::invalid_option(format!(
                "the gap is {}, and it must be a finite number of 0 or more",
                self.gap
            )));
        }
        if resolution < 8 {
            return Err(Error::invalid_option(format!(
                "the resolution is {resolution}, and it must be at least 8"
            )));
        }
        if method == Method::InteriorPoint && hessian != Hessian::Exact {
            return Err(Error::invalid_option("`Method::InteriorPoint` needs `Hessian::Exact`"));
        }
        if !crate::clock::EXISTS && (self.time_limit.is_some() || self.verbose) {
            return Err(Error::invalid_option(
                "this target has no clock, so leave out `time_limit` and `verbose`",
            ));
        }
        let deadline =
            Deadline::after(self.time_limit, self.verbose).watched(self.cancelled.is_some());
        let target = f64::NEG_INFINITY;
        Ok(Settings {
            method,
            hessian,
            tolerance,
            tuning,
            limits,
            deadline,
            seeks_other: true,
            target,
        })
    }

    /// Does `work` with the options checked and the flag watched.
    fn watching<T>(&self, work: impl FnOnce(&Settings) -> Result<T, Error>) -> Result<T, Error> {
        let (settings, _watch) = (self.settings()?, self.cancelled.as_ref().map(Watch::new));
        work(&settings).map_err(|error| {
            if settings.deadline.is_cancelled() { error.cancelled() } else { error }
        })
    }

    /// Checks the options, and binds the problem at the chosen start.
    pub(crate) fn prepare<'a>(&self, bind: Bind<'_, 'a>) -> Result<(Model<'a>, Settings), Error> {
        let settings = self.settings()?;
        Ok((first_binding(bind, self.start.as_ref(), "start", &settings)?, settings))
    }

    pub(crate) fn answer(&self, bind: Bind, observer: Option<Observer>) -> Result<Answer, Error> {
        self.watching(|settings| {
            let model = first_binding(bind, self.start.as_ref(), "start", settings)?;
            let (has_published, mut journal) = (
                model.layout.has_published,
                Journal::new(self.max_iterations, model.layout.visible()),
            );
            if has_published {
                // A mistake in one is found before the work of a solve.
                first_binding(&bound_for(bind, &check::reading()), None, "", settings)?;
            }
            (journal.observer, journal.verbose) = (observer, self.verbose);
            let answer = self.by_panels(bind, model, settings, &mut journal);
            if self.verbose {
                crate::clock::print(format_args!("route: {}", journal.route));
            }
            let mut answer = Answer { route: journal.route, ..answer? };
            if has_published {
                answer.published = self.read(bind, &answer.x, settings)?;
            }
            Ok(answer)
        })
    }

    fn request<'s>(&self, seed: Option<&'s Seed>) -> continuum::Request<'s> {
        continuum::Request { resolution: self.resolution, prove: self.prove, seed }
    }

    /// Chooses the outermost loop for one objective.
    fn dispatch<'a>(
        &self,
        bind: Bind<'_, 'a>,
        mut model: Model<'a>,
        seed: Option<&Seed>,
        settings: &Settings,
        journal: &mut Journal,
    ) -> Result<Answer, Error> {
        let (request, first) =
            (self.request(seed), (model.layout.visible(), model.layout.bands.len()));
        let bind: Bind = &|binding| bind(binding)?.expect_sizes(first, binding);
        journal.maximize = model.layout.maximize;
        if model.has_steps {
            return discrete::solve(bind, model, request, self.gap, settings, journal);
        }
        if !model.layout.bands.is_empty() {
            return continuum::solve(bind, model, request, settings, journal);
        }
        let cold = WarmStart::default();
        let warm = seed.filter(|seed| seed.shape == model.shape).map_or(&cold, |seed| &seed.warm);
        let outcome = route::solve(&mut model, warm, false, settings, journal)?;
        Answer::of(model, outcome, journal, self.prove)
    }
}

/// Binds a model at one point of each interval, and moves it to the start if there is one. `what` that is comes into errors.
fn first_binding<'a>(
    bind: Bind<'_, 'a>,
    start: Option<&Writer>,
    what: &str,
    settings: &Settings,
) -> Result<Model<'a>, Error> {
    let mut model = settings.bind_once(bind, start.map_or(&[], |start| &start.x))?;
    if let Some(start) = start {
        start.expect_fit(&model.layout, what)?;
        model.start_from(&start.x);
    }
    Ok(model)
}

/// The same problem for another purpose.
fn bound_for<'b, 'a>(
    bind: Bind<'b, 'a>,
    purpose: &Purpose,
) -> impl Fn(&Binding) -> Result<Instance<'a>, Error> + use<'a, 'b> {
    let purpose = purpose.clone();
    move |binding| {
        // A lead is asked for further in than the level that it is for.
        let purpose = Purpose { lead: binding.purpose.lead.or(purpose.lead), ..purpose.clone() };
        bind(&Binding { purpose, ..binding.clone() })
    }
}
