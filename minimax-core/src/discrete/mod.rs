//! Unknowns that come in steps. Few choices are all tried, and a linear model goes to good_lp. Any other is searched by
//! branch and bound (Land and Doig 1960; Dakin 1965) around the continuous solver, in dives from the open node with the
//! lowest bound.
//!
//! A node is dropped only if its relaxation is infeasible or no better than the best design. One whose
//! relaxation gives no answer keeps its parent's bound, and is split all the same.

mod branching;
mod designs;
mod ending;
mod linear;
mod listing;
mod relaxation;
mod tree;

use crate::continuum::Request;
use crate::error::{Error, ErrorKind};
use crate::history::{Iteration, Step};
use crate::model::block::LARGEST_WHOLE;
use crate::model::instance::{Bind, Model};
use crate::report::solution::Answer;
use crate::run::journal::Journal;
use crate::run::stages::Stage;
use crate::run::{Settings, WarmStart};
use designs::Tried;
use relaxation::Relaxation;
use std::collections::BTreeMap;
use std::rc::Rc;
use tree::{Bound, Node, PseudoCosts, Start, Tree};

/// Where the relaxation is unbounded, a choice that meets the rows is sought this far from the start.
const REACH: f64 = 1e6;
/// Once there is a design, a dive goes on only while its bound is in this lowest share of the gap.
const DIVE: f64 = 0.5;

/// Of the intervals in a relaxation, beside the peaks.
const SAMPLES_PER_UNKNOWN: usize = 6;

/// The gap has narrowed if one of its ends has moved by this share of it.
const NARROWER: f64 = 1e-3;

/// A choice that meets the rows, with the objective that is minimised.
struct Design {
    x: Vec<f64>,
    value: f64,
    /// Its solution, if finding its value took one.
    answer: Option<Answer>,
}

/// Why the search ends early.
enum Stop {
    Error(Error),
    Interrupted,
    /// This whole number is split without end.
    Endless(usize),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}

struct Search<'b, 'a, 'j, 'o> {
    bind: Bind<'b, 'a>,
    request: Request<'b>,
    journal: &'j mut Journal<'o>,
    relaxation: Relaxation<'b, 'a>,
    /// The whole box.
    ranges: Vec<(f64, f64)>,
    gap: f64,
    sense: f64,
    /// Whether an evaluation may be a long simulation.
    is_costly: bool,
    tree: Tree,
    costs: PseudoCosts,
    best: Option<Design>,
    /// Whether its neighbours are still to be tried.
    has_new_best: bool,
    /// The choices that were solved over whole intervals.
    solved: BTreeMap<Vec<u64>, Tried>,
    /// The nodes with a choice whose real unknowns could not be solved for.
    unsolved: Vec<Node>,
    /// The least bound of the nodes that were closed, and that of the one in hand.
    closed: f64,
    open: f64,
    nodes: usize,
    open_splits: usize,
    other_starts: usize,
    /// Whether its bounds hold for certain, and whether a box was dropped for a local optimum alone.
    has_sound_bounds: bool,
    has_guessed: bool,
    /// Whether every choice that was found infeasible is surely so, and the least bound of those that may not be.
    is_certain: bool,
    unreached: f64,
    /// Why the real unknowns' start has no value, if some choice was dropped for that.
    undefined: Option<Error>,
}

/// `model` is bound anywhere, and is at the start.
pub(crate) fn solve<'b, 'a>(
    bind: Bind<'b, 'a>,
    mut model: Model<'a>,
    request: Request<'b>,
    gap: f64,
    settings: &Settings,
    journal: &mut Journal,
) -> Result<Answer, Error> {
    let (shape, sense) = (model.shape, model.layout.sense());
    let is_costly = !model.layout.differenced.is_empty();
    model.functions.settle(&mut model.start);
    let relaxation = Relaxation::new(bind, model, *settings, journal.max_iterations);
    let node_bytes = 200 + 16 * relaxation.stepped.len() + 24 * shape.unknowns;
    let mut search = Search {
        ranges: relaxation.ranges(),
        tree: Tree::new(settings.limits.memory as usize / 2 / node_bytes),
        costs: PseudoCosts::new(relaxation.stepped.len()),
        best: None,
        has_new_best: false,
        solved: BTreeMap::new(),
        unsolved: Vec::new(),
        closed: f64::INFINITY,
        open: f64::NEG_INFINITY,
        nodes: 0,
        open_splits: 0,
        other_starts: 0,
        has_sound_bounds: relaxation.is_convex,
        has_guessed: false,
        unreached: f64::INFINITY,
        is_certain: true,
        undefined: None,
        bind,
        request,
        journal,
        relaxation,
        gap,
        sense,
        is_costly,
    };
    let end = search.run(node_bytes);
    search.finish(end)
}

impl Search<'_, '_, '_, '_> {
    fn run(&mut self, node_bytes: usize) -> Result<(), Stop> {
        let first = self.relaxation.start_at(&self.relaxation.model.start, WarmStart::default());
        let whole = Node {
            ranges: self.ranges.clone(),
            bound: Bound::NONE,
            start: Rc::new(first.clone()),
            branch: None,
        };
        let is_few = self.is_worth_listing(&whole.ranges);
        let needs_no_solve = !(self.relaxation.has_reals() || self.relaxation.has_intervals());
        if (is_few && needs_no_solve) || !self.search_linear()? {
            let is_listed = if is_few {
                needs_no_solve && self.list(&whole, f64::INFINITY)?
            } else {
                self.try_listing(&whole)?
            };
            self.journal.route.push(if is_few || is_listed {
                Stage::Listing
            } else {
                Stage::Branching
            });
            if !is_listed {
                return self.branch_and_bound(&first, node_bytes);
            }
            self.has_sound_bounds = true;
        }
        // Without the steps, rows that conflict can be named.
        if self.best.is_none() { self.relax_whole(&first.x).map(drop) } else { Ok(()) }
    }

    fn branch_and_bound(&mut self, first: &Start, node_bytes: usize) -> Result<(), Stop> {
        let (start, unbounded) = self.relax_whole(&first.x)?;
        if unbounded.is_some() {
            for (range, &(j, _)) in self.ranges.iter_mut().zip(&self.relaxation.stepped) {
                let (x, is_open) = (first.x[j].round(), !(range.1 - range.0).is_finite());
                *range =
                    if is_open { (range.0.max(x - REACH), range.1.min(x + REACH)) } else { *range };
            }
        }
        self.try_choice(&self.rounded(&first.x, &self.ranges), None)?;
        let start = Rc::new(self.relaxation.start_at(&start, WarmStart::default()));
        let mut next =
            Some(Node { ranges: self.ranges.clone(), bound: Bound::NONE, start, branch: None });
        let mut narrowest = (f64::NEG_INFINITY, f64::INFINITY);
        while let Some(node) = next.take().or_else(|| self.tree.pop()) {
            if self.best.is_some() && unbounded.is_some() {
                break;
            }
            self.relaxation.settings.limits.check_memory((node_bytes * self.tree.len()) as f64)?;
            self.check_clock()?;
            let (before, accuracy) = (self.nodes, 4.0 * node.bound.accuracy);
            next = self.visit(node)?;
            self.open = next.as_ref().map_or(f64::INFINITY, |next| next.bound.safe());
            if self.has_new_best {
                self.try_neighbours()?;
            }
            let least = self.tree.least_bound();
            let (bound, best) = (self.bound(), self.cutoff());
            let scale = if best.is_finite() { best - bound } else { bound.abs() };
            if (bound - narrowest.0).max(narrowest.1 - best) > NARROWER * scale + accuracy {
                (narrowest, self.open_splits) = ((bound.max(narrowest.0), best), 0);
            }
            next.take_if(|next| next.bound.safe() - least > DIVE * (self.cutoff() - least))
                .into_iter()
                .for_each(|next| self.tree.push(next));
            if self.nodes > before {
                self.report(false)?;
            }
        }
        unbounded.map_or(Ok(()), |error| Err(self.confirm_unbounded(error).into()))
    }

    /// Solves with no steps at all, which samples the intervals and finds what no choice can mend.
    /// Returns where to start, and the error if it is unbounded.
    fn relax_whole(&mut self, x: &[f64]) -> Result<(Vec<f64>, Option<Error>), Stop> {
        let (start, unbounded) = match self.solve_whole(&self.ranges.clone(), x, false) {
            Ok(answer) => (answer.x, None),
            Err(error) => match error.kind() {
                ErrorKind::Unbounded => (x.to_vec(), Some(error)),
                ErrorKind::Infeasible if error.is_certain() => return Err(error.into()),
                ErrorKind::NotFinite if self.relaxation.is_outside_domain(x) => {
                    return Err(error.into());
                }
                ErrorKind::NotFinite => {
                    // With no rows, nothing else can rule a choice out.
                    self.undefined =
                        self.relaxation.model.shape.constraints().is_empty().then_some(error);
                    (x.to_vec(), None)
                }
                ErrorKind::Infeasible | ErrorKind::Stalled | ErrorKind::IterationLimit => {
                    (x.to_vec(), None)
                }
                _ => return Err(error.into()),
            },
        };
        if self.relaxation.has_intervals() {
            let samples = crate::continuum::samples_around(
                self.bind,
                &start,
                SAMPLES_PER_UNKNOWN * start.len(),
                self.request.resolution,
                &self.relaxation.settings,
            )?;
            self.relaxation.add_samples(&samples)?;
        }
        Ok((start, unbounded))
    }

    fn check_clock(&self) -> Result<(), Error> {
        if self.relaxation.settings.deadline.has_passed() {
            Err(Error::out_of_time())
        } else {
            Ok(())
        }
    }

    /// No choice does better, as far as the relaxations can tell.
    fn bound(&self) -> f64 {
        let unsolved = self.unsolved.iter().map(|node| node.bound.safe());
        unsolved
            .chain([self.tree.least_bound(), self.open, self.closed, self.unreached])
            .fold(self.cutoff(), f64::min)
    }

    /// Tells the observer and `verbose` where the search stands.
    fn report(&mut self, has_gained: bool) -> Result<(), Stop> {
        if !(has_gained || self.journal.is_watched()) {
            return Ok(());
        }
        let (best, bound) = (self.cutoff(), self.bound());
        let gap = if best.is_finite() {
            (best - bound) / best.abs().max(f64::MIN_POSITIVE)
        } else {
            f64::INFINITY
        };
        let entry = Iteration {
            method: self.relaxation.settings.method,
            objective: if best.is_finite() { self.sense * best } else { f64::NAN },
            violation: if best.is_finite() { 0.0 } else { f64::NAN },
            residual: gap,
            search: Some((self.nodes, self.sense * bound)),
            ..Iteration::new(if has_gained { Step::Design } else { Step::Node })
        };
        let model = &self.relaxation.model;
        let x = self.best.as_ref().map_or(&model.start[..model.layout.visible()], |best| &best.x);
        self.journal.announce(entry, x, has_gained).map_err(|_| Stop::Interrupted)
    }
}
