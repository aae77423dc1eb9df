//! Reduce: taking out of a problem what does not bear on its answer, so that the engines meet no singular
//! system. The verdict gets the whole problem back, so no reduction is taken on trust.

mod dependent_rows;
mod idle_rows;
mod null_directions;
mod pinned_unknowns;
pub(crate) mod squared;
#[cfg(test)]
mod tests;

use crate::iterate::{Evidence, Omitted, Task, VALUE_ROUNDING};
use crate::linalg::zeros;
use crate::model::derivatives::SparseGradient;
use crate::model::functions::Functions;
use crate::model::layout::Layout;
use crate::plan::Engine;
use std::borrow::Cow;

pub(crate) trait Reduction {
    /// Finds what it can take out of the problem as it now stands, if anything.
    fn accepts(problem: &mut Presolve) -> Option<Self>
    where
        Self: Sized;

    fn apply(&mut self, reduced: &mut Reduced);

    /// Turns evidence for the problem without that part into evidence for the problem with it.
    fn invert(&self, _: &mut Evidence) {}

    /// What it has done, in the user's names.
    fn describe(&self, layout: &Layout) -> String;
}

/// What is left of a problem. Its functions are those of the whole.
pub(crate) struct Reduced<'a> {
    /// The bounds of the whole problem.
    whole: [&'a [f64]; 2],
    lower: Cow<'a, [f64]>,
    upper: Cow<'a, [f64]>,
    pub omitted: Omitted,
    pub applied: Vec<Box<dyn Reduction>>,
}

impl<'a> Reduced<'a> {
    /// With nothing taken out.
    pub fn whole(task: &Task<'a>) -> Self {
        let (lower, upper) = (task.lower.into(), task.upper.into());
        Self {
            whole: [task.lower, task.upper],
            lower,
            upper,
            omitted: Omitted::default(),
            applied: Vec::new(),
        }
    }

    /// For a problem in the same unknowns whose rows are some of these, as that of the least violation is.
    pub fn same_unknowns<'t>(&self, task: &Task<'t>) -> Reduced<'t> {
        let omitted = Omitted { rows: Vec::new(), directions: self.omitted.directions.clone() };
        Reduced { omitted, ..Reduced::whole(task) }
    }

    pub fn task<'t>(&'t self, whole: Task<'t>) -> Task<'t> {
        Task { lower: &self.lower, upper: &self.upper, omitted: &self.omitted, ..whole }
    }

    /// Postsolve: the whole problem, and evidence for it.
    pub fn invert<'t>(&'t self, task: &'t mut Task, evidence: &mut Evidence) -> Task<'t> {
        self.applied.iter().rev().for_each(|reduction| reduction.invert(evidence));
        Task {
            lower: self.whole[0],
            upper: self.whole[1],
            omitted: Omitted::NOTHING,
            ..task.reborrow()
        }
    }

    fn is_free(&self, unknown: usize) -> bool {
        self.lower[unknown] < self.upper[unknown]
    }

    fn omit(&mut self, rows: impl Iterator<Item = usize>) {
        self.omitted.rows.extend(rows);
        self.omitted.rows.sort_unstable();
    }
}

/// The simplex costs only a few factorisations itself, so it does without the reductions that need one. No
/// dependent or idle row troubles the conic engine.
pub(crate) fn reduce<'a>(task: &mut Task<'a>, start: &[f64], engine: Engine) -> Reduced<'a> {
    let mut problem = Presolve::new(task, start);
    if !engine.is_conic() {
        problem.try_one::<pinned_unknowns::PinnedUnknowns>();
        problem.try_one::<idle_rows::IdleRows>();
    }
    if !(engine.is_conic() || engine == Engine::Vertex) {
        problem.try_one::<dependent_rows::DependentRows>();
    }
    if engine != Engine::Vertex {
        problem.try_one::<null_directions::NullDirections>();
    }
    problem.reduced
}

/// A problem that is being reduced.
pub(crate) struct Presolve<'p, 'a> {
    task: &'p mut Task<'a>,
    reduced: Reduced<'a>,
    start: &'p [f64],
    /// The rows at the start, once they are needed.
    values: Vec<f64>,
    scratch: SparseGradient,
}

/// A linear row in the unknowns that are still free.
struct LinearRow {
    slopes: Vec<(usize, f64)>,
    /// Its value where those are 0, and the rounding error of that.
    constant: f64,
    rounding: f64,
}

impl<'p, 'a> Presolve<'p, 'a> {
    fn new(task: &'p mut Task<'a>, start: &'p [f64]) -> Self {
        Self {
            reduced: Reduced::whole(task),
            task,
            start,
            values: Vec::new(),
            scratch: SparseGradient::default(),
        }
    }

    fn try_one<R: Reduction + 'static>(&mut self) {
        if let Some(mut reduction) = R::accepts(self) {
            reduction.apply(&mut self.reduced);
            self.reduced.applied.push(Box::new(reduction));
        }
    }

    /// The linear ones of these rows that are still there.
    fn linear(&self, rows: std::ops::Range<usize>) -> Vec<usize> {
        rows.filter(|&row| self.task.functions.is_linear(row) && !self.reduced.omitted.has_row(row))
            .collect()
    }

    /// The functions, prepared at the start.
    fn functions(&mut self) -> &mut dyn Functions {
        if self.values.is_empty() {
            (self.values, self.scratch) =
                (zeros(self.task.shape.rows()), SparseGradient::new(self.start.len()));
            self.task.functions.values(self.start, &mut self.values);
            self.task.functions.prepare(self.start);
        }
        self.task.functions
    }

    fn read(&mut self, row: usize) -> LinearRow {
        self.functions();
        self.task.functions.gradient(self.start, row, &mut self.scratch.collector());
        let (mut slopes, mut constant, mut parts) =
            (Vec::new(), self.values[row], self.values[row].abs());
        self.scratch.drain(|j, slope| {
            let (j, is_free) = (j as usize, self.reduced.is_free(j as usize));
            let place = if is_free { 0.0 } else { self.reduced.lower[j] };
            constant += slope * (place - self.start[j]);
            parts += slope.abs() * place.abs().max(self.start[j].abs());
            slopes.extend((is_free && slope != 0.0).then_some((j, slope)));
        });
        LinearRow { slopes, constant, rounding: VALUE_ROUNDING * parts }
    }
}

/// The first few of some unknowns or rows, for a sentence.
fn listed(names: impl Iterator<Item = String>) -> String {
    crate::format::list(names.collect::<Vec<_>>().into_iter(), 4)
}
