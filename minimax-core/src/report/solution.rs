use super::lookup::Lookup;
use super::published::Published;
use super::table::{Entry, Table};
use crate::error::Error;
use crate::history::{Census, Evaluations, Iteration};
use crate::iterate::Halt;
use crate::model::block::Block;
use crate::model::discretisation::Discretisation;
use crate::model::instance::Model;
use crate::model::layout::{Caption, Shape};
use crate::model::program::Convexity;
use crate::model::sampling::{Panels, Samples};
use crate::model::vars::Vars;
use crate::options::Method;
use crate::run::journal::Journal;
use crate::run::stages::Route;
use crate::run::{Outcome, WarmStart};
use crate::verdict::Assessment;
use std::fmt;
use std::sync::{Arc, OnceLock};

/// A point at which the optimality conditions were checked and hold. It is a local optimum, and
/// the best there is if [`is_global`](Self::is_global).
///
/// Printing it gives a short report, and `{:#}` gives every unknown, term and row.
#[derive(Clone)]
pub struct Solution<V> {
    vars: V,
    pub(crate) answer: Answer,
    lookup: OnceLock<Lookup>,
}

/// Everything in a solution that does not depend on the user's types.
#[derive(Clone, Debug)]
pub(crate) struct Answer {
    pub x: Vec<f64>,
    pub blocks: Vec<Block>,
    pub table: Table,
    /// The even samples of the intervals, for plots.
    pub scan: Option<Table>,
    pub published: Published,
    pub maximize: bool,
    pub method: Method,
    pub route: Route,
    /// The unknowns that can move at no cost.
    pub moving: Vec<usize>,
    /// A sentence on binding rows that may be only rounding.
    pub faint: Option<String>,
    /// A sentence for each term or row whose conditions leave no point.
    pub left_out: Vec<String>,
    pub assessment: Assessment,
    pub accuracy: f64,
    /// If the model is known to be convex: a value that no design beats.
    pub bound: Option<f64>,
    /// If not: the first term or row that the rules do not cover.
    pub doubtful: Option<Caption>,
    pub proved_bound: Option<f64>,
    /// The functions whose derivatives came from differences.
    pub differenced: Vec<&'static str>,
    /// The change in the optimum for each unit by which an unknown's active bound is eased.
    pub bound_prices: Vec<f64>,
    pub history: Vec<Iteration>,
    pub counts: Evaluations,
    pub seed: Seed,
    /// Where the peaks are in each band.
    pub peaks: Vec<Samples>,
    pub search: Option<Searched>,
    /// If it is the best of many starts.
    pub census: Option<Census>,
}

/// What a search over steps has shown.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Searched {
    pub nodes: usize,
    /// Only if the model is known to be convex.
    pub bound: Option<f64>,
    /// Whether every choice was evaluated, or ruled out for certain.
    pub is_exhaustive: bool,
}

/// What a later solve needs to start warm, beside the point.
#[derive(Clone, Debug)]
pub(crate) struct Seed {
    pub shape: Shape,
    /// The family of each band, and the most items at one of its samples.
    pub bands: Vec<(usize, usize)>,
    pub warm: WarmStart,
    pub discretisation: Discretisation,
    pub panels: Arc<Panels>,
}

impl Seed {
    /// For a model with the same peaks, but other rows at them.
    pub fn contacts_alone(self) -> Self {
        Self { shape: Shape::default(), warm: WarmStart::default(), ..self }
    }
}

impl Answer {
    /// The result of solving a model with no intervals.
    pub fn of(
        mut model: Model,
        outcome: Outcome,
        journal: &mut Journal,
        prove: bool,
    ) -> Result<Self, Error> {
        if let Err(halt) = &outcome.end {
            return Err(super::explain::explain(
                halt,
                &outcome.x,
                &mut model,
                &journal.history,
                None,
            ));
        }
        let mut answer = Self::new(model, outcome, journal)?;
        answer.proved_bound = prove.then(|| answer.sampled_bound());
        Ok(answer)
    }

    pub fn new(mut model: Model, outcome: Outcome, journal: &mut Journal) -> Result<Self, Error> {
        model.start_from(&outcome.x);
        let table = Table::at_start(&mut model, &outcome.warm.multipliers);
        // A function that does not give the same value twice may fail only now.
        if let Some(row) = table.undefined {
            return Err(super::explain::explain(
                &Halt::NoValue(row),
                &outcome.x,
                &mut model,
                &journal.history,
                None,
            ));
        }
        let faint =
            super::faint::remark(&mut model, outcome.warm.multipliers.iter().map(|entry| entry.0));
        let (visible, sense) = (model.layout.visible(), model.layout.sense());
        let (accuracy, bands) = (outcome.assessment.accuracy(), model.layout.band_sizes());
        let bound = model.convexity().is_known().then_some(table.objective - sense * accuracy);
        let doubtful = match model.convexity() {
            Convexity::Doubtful(row) => Some(model.layout.item_of_row[row] as usize),
            _ => None,
        };
        let doubtful = doubtful.map(|item| table.names.get(item).0.caption);
        let (mut x, mut bound_prices) = (outcome.x, outcome.bound_multipliers);
        x.truncate(visible);
        bound_prices.truncate(visible);
        bound_prices.iter_mut().for_each(|price| *price = 0.0 - sense * price.abs());
        Ok(Self {
            x,
            blocks: model.layout.blocks,
            table,
            scan: None,
            published: Published::default(),
            peaks: Vec::new(),
            search: None,
            census: None,
            maximize: model.layout.maximize,
            method: outcome.engine.method(),
            route: Route::default(),
            moving: outcome
                .other
                .into_iter()
                .flat_map(|other| other.moved)
                .filter(|&j| j < visible)
                .collect(),
            faint,
            left_out: Vec::new(),
            assessment: outcome.assessment,
            accuracy,
            bound,
            doubtful,
            proved_bound: None,
            differenced: model.layout.differenced,
            bound_prices,
            history: std::mem::take(&mut journal.history),
            counts: journal.counts,
            seed: Seed {
                shape: model.shape,
                bands,
                warm: outcome.warm,
                discretisation: Discretisation::default(),
                panels: crate::model::functions::NO_PANELS.clone(),
            },
        })
    }

    /// The objective, moved outwards by its rounding error.
    pub fn sampled_bound(&self) -> f64 {
        self.table.objective + if self.maximize { -2.0 } else { 2.0 } * self.assessment.rounding
    }

    /// The objective as it is minimised.
    pub fn cost(&self) -> f64 {
        if self.maximize { -self.table.objective } else { self.table.objective }
    }

    /// Whether no other start can lead to a better one.
    pub fn is_best_there_is(&self) -> bool {
        self.bound.is_some() || self.search.is_some_and(|search| search.is_exhaustive)
    }

    pub fn is_limited_by_rounding(&self) -> bool {
        let Assessment { rounding, tolerance, size, .. } = self.assessment;
        rounding > tolerance * size
    }

    pub fn into_solution<V: Vars>(self) -> Solution<V> {
        let vars = self.published.beside(&self.x, &self.blocks);
        Solution { vars, answer: self, lookup: OnceLock::new() }
    }
}

impl<V> Solution<V> {
    /// The worst term at the answer, in the sense the user wrote. With priorities it is the first objective's.
    pub fn objective(&self) -> f64 {
        self.answer.table.objective
    }

    /// The value of each objective at the answer, in the order and the sense written.
    pub fn objectives(&self) -> &[f64] {
        self.answer.table.objectives()
    }

    /// How far [`objective`](Self::objective) may be from the local optimum's value, in its units:
    /// the fall that the check could not rule out, plus the rounding error of the terms.
    pub fn accuracy(&self) -> f64 {
        self.answer.accuracy
    }

    /// Whether no design anywhere does better: the model is known to be convex, and any search over its
    /// choices ran to its end. The long report, `{:#}`, names the term or row that keeps a model from being so.
    pub fn is_global(&self) -> bool {
        self.answer.bound.is_some()
    }

    /// If the answer [`is_global`](Self::is_global): a value that no design beats, by the multipliers that were
    /// checked. For `maximize` it bounds from above.
    pub fn objective_bound(&self) -> Option<f64> {
        self.answer.bound
    }

    /// With [`Solver::prove`](crate::Solver::prove): a number that no term exceeds at any real point
    /// of its intervals, or for `maximize` falls below. It is within 1e-4 of the objective,
    /// relatively, or within the rounding error of the terms.
    pub fn proved_bound(&self) -> Option<f64> {
        self.answer.proved_bound
    }

    /// With unknowns that come in steps, if the model is known to be convex: no choice does better than
    /// this. For `maximize` it bounds from above.
    pub fn lower_bound(&self) -> Option<f64> {
        self.answer.search?.bound
    }

    /// With unknowns that come in steps: how many nodes the search took.
    pub fn nodes(&self) -> Option<usize> {
        self.answer.search.map(|search| search.nodes)
    }

    /// After a search by [`Solver::global`](crate::Solver::global): how many starts it took. There is none if
    /// the first answer was known to be the best.
    pub fn starts(&self) -> Option<usize> {
        self.answer.census.map(|census| census.starts)
    }

    /// How many optima of different values those starts met.
    pub fn optima_met(&self) -> Option<usize> {
        self.answer.census.map(|census| census.optima)
    }

    /// How many of the starts reached this one's value. If few did, a better one is more likely to exist.
    pub fn starts_at_best(&self) -> Option<usize> {
        self.answer.census.map(|census| census.hits)
    }

    /// The unknowns in order of declaration, matrices row by row. A complex one has its real and then
    /// its imaginary part. A symmetric or Hermitian matrix has its upper half, with one number for each
    /// element of the diagonal.
    pub fn x(&self) -> &[f64] {
        &self.answer.x
    }

    /// The unknowns by name, and the `pub let`s.
    pub fn vars(&self) -> &V {
        &self.vars
    }

    /// How many steps were taken. A search over steps counts its better designs.
    pub fn iterations(&self) -> usize {
        self.answer.history.len()
    }

    /// Every step.
    pub fn history(&self) -> &[Iteration] {
        &self.answer.history
    }

    /// The method that reached the answer. Never `Auto`.
    pub fn method(&self) -> Method {
        self.answer.method
    }

    /// What was taken out of the model and which engines ran on it, in order, to print.
    pub fn route(&self) -> &Route {
        &self.answer.route
    }

    /// How often the problem was evaluated.
    pub fn evaluations(&self) -> Evaluations {
        self.answer.counts
    }

    /// The largest amount by which a row is broken, in the user's units.
    pub fn violation(&self) -> f64 {
        self.answer.table.violation
    }

    /// The relative fall of the objective that a Newton step along the active rows still promises.
    /// Like the next two, it is at most the tolerance.
    pub fn stationarity(&self) -> f64 {
        self.answer.assessment.residuals()[0]
    }

    /// The relative residual of the condition that every row holds.
    pub fn feasibility(&self) -> f64 {
        self.answer.assessment.residuals()[1]
    }

    /// The relative fall that is left because terms and rows with multipliers are not quite active.
    pub fn complementarity(&self) -> f64 {
        self.answer.assessment.residuals()[2]
    }

    /// The terms of the objective, as written.
    pub fn terms(&self) -> impl Iterator<Item = Entry<'_>> {
        self.answer.table.terms()
    }

    /// The rows, as written.
    pub fn rows(&self) -> impl Iterator<Item = Entry<'_>> {
        self.answer.table.rows()
    }

    /// The local maxima of every term and row over its `interval`, and then those of the worst cases
    /// inside formulas.
    pub fn peaks(&self) -> impl Iterator<Item = Entry<'_>> {
        self.answer.table.peaks()
    }

    /// The term with this label and these values of its loop variables.
    pub fn term(&self, label: &str, index: &[f64]) -> Option<Entry<'_>> {
        self.answer.table.find(&self.lookup, true, label, index)
    }

    /// The row with this label and these values of its loop variables.
    pub fn row(&self, label: &str, index: &[f64]) -> Option<Entry<'_>> {
        self.answer.table.find(&self.lookup, false, label, index)
    }

    /// For each unknown, the change in the optimum for each unit by which its active bound is
    /// eased; 0 if it is on neither.
    pub fn bound_multipliers(&self) -> &[f64] {
        &self.answer.bound_prices
    }

    /// Of the terms or rows with this label, the one with the least [`slack`](Entry::slack).
    pub fn worst(&self, label: &str) -> Option<Entry<'_>> {
        self.answer.table.worst(label)
    }
}

impl<V: fmt::Debug> fmt::Debug for Solution<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solution")
            .field("objective", &self.objective())
            .field("vars", &self.vars)
            .field("method", &self.method())
            .field("iterations", &self.iterations())
            .finish_non_exhaustive()
    }
}
