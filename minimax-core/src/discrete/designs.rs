//! Trying single choices of the stepped unknowns, and keeping the best.

use super::relaxation::Relaxed;
use super::tree::Start;
use super::{Design, Search, Stop};
use crate::continuum;
use crate::error::{Error, ErrorKind};
use crate::iterate::Halt;
use crate::model::functions::Binding;
use crate::report::explain::explain;
use crate::report::solution::Answer;
use crate::route;
use crate::run::WarmStart;
use crate::run::journal::Journal;

/// Pairs of unknowns are moved together while that takes at most this many values of rows in a round.
const MOST_PAIRED_ROWS: usize = 4_000_000;
/// A walk among neighbours ends after this many moves, since the tree finds what is further off.
const MOST_MOVES: usize = 32;
/// With real unknowns each neighbour costs a solve, so only this many are tried for one design.
const MOST_SOLVED_NEIGHBOURS: usize = 64;

/// What trying a choice has shown.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Tried {
    /// The best that it can do, which is infinite if it cannot meet the rows or is no better than the best.
    Value(f64),
    /// The intervals have new samples, so relaxations can now be tighter.
    Resampled,
    Unsolved,
    /// No start was found from which it meets the rows, and no proof that there is none.
    Unreached,
}

impl Tried {
    pub fn is_open(self) -> bool {
        matches!(self, Self::Unsolved | Self::Unreached)
    }
}

impl Search<'_, '_, '_, '_> {
    pub(super) fn cutoff(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.value)
    }

    pub(super) fn fixed_at(&self, x: &[f64]) -> Vec<(f64, f64)> {
        self.relaxation.stepped.iter().map(|&(j, _)| (x[j], x[j])).collect()
    }

    /// The nearest choice within a box.
    pub(super) fn rounded(&self, x: &[f64], ranges: &[(f64, f64)]) -> Vec<f64> {
        let mut x = x.to_vec();
        for (k, (&(j, _), &(lo, hi))) in self.relaxation.stepped.iter().zip(ranges).enumerate() {
            x[j] = self.relaxation.domain(k).nearest(x[j].clamp(lo, hi));
        }
        x
    }

    /// Tries the stepped values in `x`, with the real unknowns starting from there.
    pub(super) fn try_choice(&mut self, x: &[f64], warm: Option<&Start>) -> Result<Tried, Stop> {
        let (mut x, mut value) = (x.to_vec(), None);
        if self.relaxation.has_reals() {
            let start = match warm {
                Some(start) => Start { x: x.clone(), warm: start.warm.clone(), ..*start },
                None => self.relaxation.start_at(&x, WarmStart::default()),
            };
            match self.relax(&self.fixed_at(&x), &start)? {
                Relaxed::Solved(bound, start, _) => (x, value) = (start.x, Some(bound.value)),
                Relaxed::Infeasible { is_certain: true } => {}
                Relaxed::Infeasible { is_certain: false } => return Ok(self.give_up()),
                Relaxed::Unknown(outcome) => match &outcome.end {
                    Err(halt @ Halt::NoValue(_)) => {
                        let model = &mut self.relaxation.model;
                        self.undefined
                            .get_or_insert_with(|| explain(halt, &outcome.x, model, &[], None));
                        return Ok(self.give_up());
                    }
                    Err(halt @ Halt::Unbounded(_)) => {
                        return Err(explain(
                            halt,
                            &outcome.x,
                            &mut self.relaxation.model,
                            &[],
                            None,
                        )
                        .into());
                    }
                    _ if self.relaxation.has_intervals() => value = Some(f64::NEG_INFINITY),
                    _ => return Ok(Tried::Unsolved),
                },
            }
        } else {
            value = self.relaxation.value_below(&x, self.cutoff());
        }
        let Some(value) = value.filter(|&value| value < self.cutoff()) else {
            return Ok(Tried::Value(f64::INFINITY));
        };
        if self.relaxation.has_intervals() {
            return self.try_on_intervals(&x);
        }
        self.keep(Design { x, value, answer: None })?;
        Ok(Tried::Value(value))
    }

    fn give_up(&mut self) -> Tried {
        self.is_certain = false;
        Tried::Unreached
    }

    /// Samples only relax an interval, so a choice that looks best on them is solved on the whole.
    fn try_on_intervals(&mut self, x: &[f64]) -> Result<Tried, Stop> {
        let key: Vec<u64> =
            self.fixed_at(x).iter().map(|range| (range.0 + 0.0).to_bits()).collect();
        if let Some(&known) = self.solved.get(&key) {
            return Ok(known);
        }
        let (tried, samples) = match self.solve_whole(&self.fixed_at(x), x, self.request.prove) {
            Ok(mut answer) => {
                let value = answer.cost();
                let samples = std::mem::take(&mut answer.peaks);
                if value < self.cutoff() {
                    self.keep(Design { x: answer.x.clone(), value, answer: Some(answer) })?;
                }
                (Tried::Value(value), samples)
            }
            Err(error) => match error.kind() {
                ErrorKind::Infeasible | ErrorKind::NotFinite => {
                    // With no real unknown, one point that breaks a row settles the choice.
                    let is_settled = error.is_certain() || !self.relaxation.has_reals();
                    self.is_certain &= error.is_certain();
                    (
                        if is_settled { Tried::Value(f64::INFINITY) } else { Tried::Unreached },
                        self.peaks_at(error.best().map_or(x, |best| best.x()))?,
                    )
                }
                ErrorKind::Stalled | ErrorKind::IterationLimit => (Tried::Unsolved, Vec::new()),
                _ => return Err(error.into()),
            },
        };
        self.solved.insert(key, tried);
        let is_resampled = !samples.is_empty() && self.relaxation.add_samples(&samples)?;
        Ok(if is_resampled { Tried::Resampled } else { tried })
    }

    pub(super) fn peaks_at(
        &mut self,
        x: &[f64],
    ) -> Result<Vec<crate::model::sampling::Samples>, Error> {
        continuum::peaks_at(self.bind, x, self.request.resolution, &self.relaxation.settings)
    }

    /// Solves the model as the user wrote it, with its stepped unknowns free in these ranges.
    pub(super) fn solve_whole(
        &mut self,
        ranges: &[(f64, f64)],
        x: &[f64],
        prove: bool,
    ) -> Result<Answer, Error> {
        let (relaxation, bind) = (&mut self.relaxation, self.bind);
        let places: Vec<_> =
            relaxation.stepped.iter().map(|place| place.0).zip(ranges.iter().copied()).collect();
        let confined = |binding: &Binding| Ok(bind(binding)?.confined(&places));
        let settings = relaxation.settings;
        let mut model = settings.bind_once(&confined, x)?;
        model.start_from(x);
        let mut journal = Journal::new(relaxation.max_iterations, 0);
        let answer = if relaxation.has_intervals() {
            let request = continuum::Request { prove, seed: None, ..self.request };
            continuum::solve(&confined, model, request, &settings, &mut journal)
        } else {
            let outcome =
                route::solve(&mut model, &WarmStart::default(), false, &settings, &mut journal)?;
            Answer::of(model, outcome, &mut journal, prove)
        };
        relaxation.counts.add(journal.counts);
        relaxation.route.merge(journal.route);
        answer
    }

    fn keep(&mut self, design: Design) -> Result<(), Stop> {
        self.best = Some(design);
        self.has_new_best = true;
        self.report(true)
    }

    /// Moves the best design to its neighbours for as long as that gains: one unknown by one step, and
    /// then two at once, since the unknowns of a design often make up for each other.
    pub(super) fn try_neighbours(&mut self) -> Result<(), Stop> {
        let (count, has_reals) = (self.relaxation.stepped.len(), self.relaxation.has_reals());
        let is_cheap = !has_reals
            && !self.is_costly
            && 2 * count * count * self.relaxation.model.shape.rows() <= MOST_PAIRED_ROWS;
        let mut left =
            if has_reals || self.is_costly { MOST_SOLVED_NEIGHBOURS } else { usize::MAX };
        for _ in 0..MOST_MOVES {
            let Some(best) = self.best.as_ref().filter(|_| self.has_new_best) else { break };
            let x = best.x.clone();
            let mut moves = Vec::new();
            for (k, (&(j, _), &(lo, hi))) in
                self.relaxation.stepped.iter().zip(&self.ranges).enumerate()
            {
                let steps =
                    [false, true].map(|is_up| self.relaxation.domain(k).beside(x[j], is_up));
                moves.extend(
                    steps.into_iter().filter(|step| (lo..=hi).contains(step)).map(|step| (j, step)),
                );
            }
            let singles = moves.iter().map(|&one| [one, one]);
            let pairs = moves
                .iter()
                .filter(|_| is_cheap)
                .flat_map(|&a| moves.iter().filter(move |b| b.0 < a.0).map(move |&b| [a, b]));
            self.has_new_best = false;
            for changes in singles.chain(pairs).take(left) {
                let mut other = x.clone();
                changes.into_iter().for_each(|(j, step)| other[j] = step);
                self.check_clock()?;
                self.try_choice(&other, None)?;
                left -= 1;
                if self.has_new_best {
                    break;
                }
            }
        }
        self.has_new_best = false;
        Ok(())
    }
}
