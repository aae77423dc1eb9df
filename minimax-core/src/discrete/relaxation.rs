//! The model with its stepped unknowns free within a node's box, and its intervals sampled.

use super::tree::{Bound, Start};
use crate::error::Error;
use crate::history::Evaluations;
use crate::iterate::{Halt, VALUE_ROUNDING};
use crate::linalg::{all_finite, largest};
use crate::model::block::Domain;
use crate::model::derivatives::SparseGradient;
use crate::model::functions::Binding;
use crate::model::instance::{Bind, Model};
use crate::model::sampling::{Samples, Sampling};
use crate::model::steps::Ranges;
use crate::route;
use crate::run::journal::Journal;
use crate::run::stages::Route;
use crate::run::{Outcome, Settings, WarmStart};
use crate::starts::{Starts, Way};

pub(super) struct Relaxation<'b, 'a> {
    bind: Bind<'b, 'a>,
    pub model: Model<'a>,
    pub settings: Settings,
    pub max_iterations: usize,
    /// Each stepped unknown's place among all, and its block.
    pub stepped: Vec<(usize, usize)>,
    samples: Vec<Samples>,
    /// How often those have changed.
    sampling: usize,
    pub counts: Evaluations,
    pub route: Route,
    /// Whether it has been known to be convex on all its samples.
    pub is_convex: bool,
    values: Vec<f64>,
    scratch: SparseGradient,
    /// Each is made when it is first needed.
    enclosed: Option<Option<Box<dyn Ranges + 'a>>>,
    starts: Option<Starts>,
}

/// What is known of a node after its relaxation.
pub(super) enum Relaxed {
    Solved(Bound, Start, Box<Outcome>),
    Infeasible {
        is_certain: bool,
    },
    /// Nothing, except where the solver got to.
    Unknown(Box<Outcome>),
}

impl<'b, 'a> Relaxation<'b, 'a> {
    pub fn new(
        bind: Bind<'b, 'a>,
        mut model: Model<'a>,
        settings: Settings,
        max_iterations: usize,
    ) -> Self {
        let blocks =
            model.layout.blocks.iter().enumerate().filter(|block| block.1.domain.is_stepped());
        let stepped = blocks
            .flat_map(|(k, block)| (block.first..block.first + block.len()).map(move |j| (j, k)));
        Self {
            stepped: stepped.collect(),
            values: Vec::new(),
            scratch: SparseGradient::default(),
            enclosed: None,
            starts: None,
            samples: Vec::new(),
            sampling: 0,
            is_convex: model.convexity().is_known(),
            counts: Evaluations::default(),
            route: Route::default(),
            bind,
            model,
            settings,
            max_iterations,
        }
    }

    pub fn domain(&self, unknown: usize) -> &Domain {
        &self.model.layout.blocks[self.stepped[unknown].1].domain
    }

    pub fn has_reals(&self) -> bool {
        self.stepped.len() < self.model.layout.visible()
    }

    pub fn has_intervals(&self) -> bool {
        !self.model.layout.bands.is_empty()
    }

    pub fn ranges(&self) -> Vec<(f64, f64)> {
        self.stepped.iter().map(|&(j, _)| (self.model.lower[j], self.model.upper[j])).collect()
    }

    pub fn start_at(&self, x: &[f64], warm: WarmStart) -> Start {
        Start { x: x[..self.model.layout.visible()].to_vec(), warm, sampling: self.sampling }
    }

    /// Takes in more points of the intervals, and says whether any is new.
    pub fn add_samples(&mut self, more: &[Samples]) -> Result<bool, Error> {
        let mut is_new = false;
        self.samples.resize_with(more.len(), Samples::default);
        for ((own, more), band) in self.samples.iter_mut().zip(more).zip(&self.model.layout.bands) {
            *own = Samples { points: std::mem::take(&mut own.points), ..more.clone() };
            for point in more.points.chunks(band.ends.len()) {
                if !own.points.chunks(point.len()).any(|known| known == point) {
                    own.points.extend(point);
                    is_new = true;
                }
            }
        }
        if is_new {
            let (sampling, start) = (
                Sampling::At(self.samples.clone()),
                self.start_at(&self.model.start, WarmStart::default()).x,
            );
            let binding =
                Binding { sampling, is_forgiving: true, start, ..self.settings.binding() };
            (self.model, self.sampling) =
                ((self.bind)(&binding)?.validate(&binding)?, self.sampling + 1);
            self.enclosed = None;
            self.is_convex &= self.model.convexity().is_known();
        }
        Ok(is_new)
    }

    fn confine(&mut self, ranges: &[(f64, f64)]) {
        for (&(j, _), &range) in self.stepped.iter().zip(ranges) {
            (self.model.lower[j], self.model.upper[j]) = range;
        }
    }

    /// No choice in a box does better, by the ranges of the model's formulas.
    pub fn least(&mut self, ranges: &[(f64, f64)]) -> f64 {
        self.confine(ranges);
        let Model { functions, start, lower, upper, .. } = &mut self.model;
        let enclosed = self.enclosed.get_or_insert_with(|| functions.ranges(start));
        let least =
            enclosed.as_mut().map_or(f64::NEG_INFINITY, |enclosed| enclosed.least(lower, upper));
        if least.is_nan() { f64::INFINITY } else { least }
    }

    /// How many operations that takes for a box like this one.
    pub fn cost_of_least(&mut self, ranges: &[(f64, f64)]) -> f64 {
        self.least(ranges);
        self.enclosed
            .iter()
            .flatten()
            .next()
            .map_or(f64::INFINITY, |enclosed| enclosed.operations() as f64)
    }

    /// Whether the real unknowns in `x` leave some formula without a value at every choice.
    pub fn is_outside_domain(&mut self, x: &[f64]) -> bool {
        let (mut lower, mut upper) = (self.model.lower.clone(), self.model.upper.clone());
        for j in
            (0..x.len()).filter(|&j| self.stepped.binary_search_by_key(&j, |one| one.0).is_err())
        {
            (lower[j], upper[j]) = (x[j], x[j]);
        }
        let enclosed = self.model.functions.ranges(&self.model.start);
        enclosed.is_some_and(|mut enclosed| enclosed.least(&lower, &upper).is_nan())
    }

    /// A start in a box at which every formula has a value. Each `turn` draws in another way.
    pub fn other_start(&mut self, ranges: &[(f64, f64)], x: &[f64], turn: usize) -> Option<Start> {
        self.confine(ranges);
        let starts = self.starts.get_or_insert_with(|| Starts::of(&mut self.model));
        let x = starts.draw([Way::Even, Way::Some][turn % 2], x, &mut self.model)?;
        Some(self.start_at(&x, WarmStart::default()))
    }

    /// Solves from a parent's answer, and once more without its multipliers if that gets nowhere.
    pub fn solve(&mut self, ranges: &[(f64, f64)], start: &Start) -> Result<Relaxed, Error> {
        let cold = WarmStart::default();
        let mut warm = if start.sampling == self.sampling { &start.warm } else { &cold };
        loop {
            self.confine(ranges);
            self.model.start_from(&start.x);
            let mut journal = Journal::new(self.max_iterations, 0);
            let settings = Settings { seeks_other: false, ..self.settings };
            let outcome = route::solve(&mut self.model, warm, false, &settings, &mut journal)?;
            self.counts.add(journal.counts);
            self.route.merge(journal.route);
            return Ok(match &outcome.end {
                Ok(()) => {
                    let bound = Bound {
                        value: self.objective(&outcome.x),
                        accuracy: outcome.assessment.accuracy(),
                    };
                    Relaxed::Solved(
                        bound,
                        self.start_at(&outcome.x, outcome.warm.clone()),
                        Box::new(outcome),
                    )
                }
                Err(Halt::Infeasible(refutation)) => {
                    Relaxed::Infeasible { is_certain: refutation.certain }
                }
                Err(Halt::TimeLimit) => return Err(Error::out_of_time()),
                Err(Halt::Stalled | Halt::IterationLimit) if !warm.multipliers.is_empty() => {
                    warm = &cold;
                    continue;
                }
                Err(_) => Relaxed::Unknown(Box::new(outcome)),
            });
        }
    }

    /// The largest term at these values of the declared unknowns, which may leave the last box.
    fn objective(&mut self, x: &[f64]) -> f64 {
        let (visible, model) = (self.model.layout.visible(), &mut self.model);
        model.start[..visible].copy_from_slice(&x[..visible]);
        self.values.resize(model.shape.rows(), 0.0);
        model.functions.settle(&mut model.start);
        model.functions.values(&model.start, &mut self.values);
        self.counts.values += 1;
        largest(&self.values[..model.shape.terms]).1
    }

    /// The same, if it is below `cutoff` and every row holds as the verdict has it.
    pub fn value_below(&mut self, x: &[f64], cutoff: f64) -> Option<f64> {
        let objective =
            Some(self.objective(x)).filter(|&value| value < cutoff && all_finite(&self.values))?;
        let (tolerance, Self { model, values, scratch, .. }) =
            (self.settings.tolerance, &mut *self);
        let mut is_prepared = false;
        for row in model.shape.constraints() {
            let excess = model.shape.excess(row, values[row]);
            if excess > 0.0 {
                if !std::mem::replace(&mut is_prepared, true) {
                    *scratch = SparseGradient::new(model.shape.unknowns);
                    model.functions.prepare(&model.start);
                }
                let (mut size, mut parts) = (0.0, values[row].abs());
                model.functions.gradient(&model.start, row, &mut scratch.collector());
                scratch.drain(|j, slope| {
                    let part = slope * model.start[j as usize];
                    (size, parts) = (size + part, parts + part.abs());
                });
                let allowed = tolerance * f64::min(size.abs(), 1.0) + VALUE_ROUNDING * parts;
                (excess <= allowed && allowed.is_finite()).then_some(())?;
            }
        }
        Some(objective)
    }
}
