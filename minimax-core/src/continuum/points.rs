//! Which points each round is solved on.

use super::amended::{LocalReduction, PoleGuard, amend};
use super::ceiling::Ceiling;
use super::sampler::curves;
use super::search::{Peak, Wanted, tail_of};
use super::sets::track;
use super::{BOX, Exchange, Round, nearest, remez};
use crate::error::Error;
use crate::iterate::Halt;
use crate::model::discretisation::Discretisation;
use crate::model::instance::Model;
use crate::options::Method;
use crate::plan::{ALWAYS_DENSE, LEAST_PIVOTED};
use crate::report::solution::Seed;
use crate::run::Outcome;
use std::rc::Rc;

/// The first round has this many points for each unknown, or the second if the model is linear; and
/// each band at least so many.
const BASE: [usize; 2] = [8, 3];
const LEAST_BASE: usize = 64;
/// More bands than this, in a linear model, are taken for the pieces of something sparse. They share the points of so
/// many, down to the second number. Their peaks are not moved, which would make the model dense and curved (spellings).
const MANY_BANDS: usize = 4;
const FEWEST_BASE: usize = 12;
/// After this many rounds no point is dropped any more, which rules out cycling.
const PRUNING_ROUNDS: usize = 8;
/// A start with a pole is moved towards 0 by these factors, since a divisor is usually `1 + ...`.
const SHRINKING: [f64; 5] = [1.0, 0.5, 0.1, 1e-3, 0.0];
/// A neighbour of the start is this share of the way to a generic point.
const BESIDE: f64 = 1e-6;

/// A cluster has so many points to each side of its peak: at first, and once the exchange is wary.
const CLUSTERS: [usize; 2] = [1, 4];

impl<'a> Exchange<'_, '_, 'a> {
    pub(super) fn begin(&mut self, seed: Option<&Seed>) -> Result<(), Error> {
        self.choose_base(BASE[usize::from(self.is_linear)] * self.x.len());
        for (found, domain) in self.found.iter_mut().zip(&self.search.sampler.domains) {
            // A counterpart's rows belong to a sample.
            found.extend(
                domain
                    .set
                    .iter()
                    .filter(|_| domain.has_counterpart())
                    .flat_map(|set| set.anchor.iter().flatten()),
            );
        }
        self.search.sampler.trace(&self.x);
        let domains = self.search.sampler.domains.iter().enumerate();
        let guards: Vec<PoleGuard> = domains
            .filter_map(|(band, domain)| PoleGuard::new(domain, self.search.points(band), 0))
            .collect();
        let scan = &self.search.scan;
        let shrunk = |factor: f64| {
            self.x
                .iter()
                .enumerate()
                .map(|(j, x)| (factor * x).clamp(scan.lower[j], scan.upper[j]))
                .collect::<Vec<_>>()
        };
        // A zero of the numerator can hide a pole at the start, but not beside it.
        let has_pole = |x: &[f64]| {
            let beside: Vec<f64> =
                x.iter().zip(&self.search.generic).map(|(x, far)| x + BESIDE * (far - x)).collect();
            guards.iter().any(|guard| guard.is_crossed(x) || guard.is_crossed(&beside))
        };
        self.x = SHRINKING.into_iter().map(shrunk).find(|x| !has_pole(x)).unwrap_or(self.x.clone());
        let Some(seed) = seed else {
            if guards.is_empty() {
                self.guess_contacts();
            }
            return Ok(());
        };
        (self.warm, self.active) = (seed.warm.clone(), seed.discretisation.clone());
        self.warm.range.truncate(self.x.len());
        let domains = &self.search.sampler.domains;
        self.active.contacts.retain_mut(|contact| {
            let Some(band) = contact.band else { return true };
            let domain =
                domains.get(band).filter(|domain| domain.ends.len() == contact.point.len());
            domain
                .and_then(|domain| domain.admit(&contact.point))
                .map(|point| contact.point = point)
                .is_some()
        });
        let seen = self.search.look(&self.x);
        let peaks =
            self.search.peaks(&self.x, &seen, &vec![Wanted::default(); seen.len()], false)?;
        self.added = (0..seen.len()).map(|band| self.active.points(band)).collect();
        self.follow_peaks(&peaks);
        Ok(())
    }

    /// A small nonlinear model would gain little by it, and might leave the basin of its start.
    fn guess_contacts(&mut self) {
        let scan = &mut self.search.scan;
        let least = if self.is_linear { LEAST_PIVOTED } else { ALWAYS_DENSE };
        let is_worthwhile = self.settings.method == Method::Auto
            && (least..=self.settings.limits.dense_unknowns).contains(&self.x.len())
            && scan.shape.unknowns == self.x.len()
            && self.search.sampler.domains.iter().all(|domain| domain.set.is_none())
            && scan.functions.cones().is_none();
        scan.start_from(&self.x);
        if let Some(guess) = is_worthwhile
            .then(|| remez::guess(scan, &self.settings.limits, self.settings.deadline))
            .flatten()
        {
            (self.x, self.added, self.active, self.is_led) =
                (guess.x, guess.points, guess.active, true);
        }
    }

    /// About `count` of the samples. A tail is left to the peaks, as its rows may be huge.
    pub(super) fn choose_base(&mut self, count: usize) {
        let least = if self.is_linear {
            (LEAST_BASE * MANY_BANDS / self.base.len()).clamp(FEWEST_BASE, LEAST_BASE)
        } else {
            LEAST_BASE
        };
        for (number, base) in self.base.iter_mut().enumerate() {
            let band = &self.search.scan.layout.bands[number];
            let count = ((count as f64 * self.search.shares[number]) as usize).max(least);
            let is_near = |point: &[f64]| {
                band.is_set()
                    || point.iter().zip(&band.ends).all(|(at, &ends)| at.abs() <= tail_of(ends))
            };
            let kept = band.samples().enumerate().filter(|(k, _)| !band.items(*k).is_empty());
            let near: Vec<&[f64]> = kept.map(|one| one.1).filter(|point| is_near(point)).collect();
            // An odd stride does not keep to a few lines of a grid.
            let stride = (near.len() / count) | 1;
            let every = if band.ends.len() == 1 {
                (near.len() as f64 / count as f64).max(1.0)
            } else {
                stride as f64
            };
            *base = (0..)
                .map_while(|k| near.get((f64::from(k) * every) as usize))
                .chain(near.last())
                .flat_map(|point| point.iter().copied())
                .collect();
        }
    }

    /// For a round that few samples have misled.
    pub(super) fn refine_base(&mut self) {
        self.choose_base(usize::MAX);
    }

    fn may_pivot(&self) -> bool {
        self.is_led
            || (self.is_linear
                && self.settings.method == Method::Auto
                && self.x.len() >= LEAST_PIVOTED)
    }

    /// With a multiplier for each unknown and one more, the contacts alone pin a linear answer.
    pub(super) fn is_pinned(&self, active: &Discretisation) -> bool {
        self.is_linear
            && active.contacts.len() > self.x.len()
            && self.search.sampler.binding.levels.is_empty()
    }

    pub(super) fn finite_problem(&mut self) -> Result<Model<'a>, Error> {
        let needs_base = !(self.is_led || self.is_pinned(&self.active))
            || self.is_boxed
            || !(self.reductions.is_empty() && self.tracked.is_empty())
            || self.rounds > PRUNING_ROUNDS;
        let merged = |band: usize| {
            let (base, dimensions) = (
                if needs_base { &self.base[band][..] } else { &[] },
                self.search.sampler.domains[band].ends.len(),
            );
            let mut points: Vec<&[f64]> = [base, &self.found[band], &self.added[band]]
                .into_iter()
                .flat_map(|points| points.chunks(dimensions))
                .collect();
            points.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
            points.dedup();
            points.concat()
        };
        let mut model = self.search.sampler.bind_freely(
            (0..self.base.len()).map(merged).collect(),
            &self.x,
            true,
        )?;
        if model.shape.terms == 0 {
            // A filter has left out every point chosen, and it does not leave out all of the scan.
            let all = self.search.scan.layout.bands.iter().map(|band| band.points.clone());
            model = self.search.sampler.bind_freely(all.collect(), &self.x, true)?;
        }
        let mut trackers = Vec::new();
        self.tracked.retain(|(band, point)| {
            self.search
                .sampler
                .tracker(&model, *band, point, &trackers)
                .map(|one| trackers.push(one))
                .is_some()
        });
        let mut model = track(model, trackers);
        if self.is_linear && self.reductions.is_empty() {
            return Ok(model);
        }
        let (curves, bands) = (curves(&mut model), &model.layout.bands);
        let guard = |band: usize| {
            PoleGuard::new(
                &self.search.sampler.domains[band],
                &bands[band].points,
                *curves[band].rows.iter().flatten().next()?,
            )
        };
        let guards =
            (0..bands.len()).filter_map(guard).filter(|guard| !guard.is_crossed(&self.x)).collect();
        let row_of = |reduction: &LocalReduction| {
            curves[reduction.band].rows
                [bands[reduction.band].samples().position(|point| point == reduction.point)?]
        };
        let reductions = self
            .reductions
            .iter()
            .filter_map(|reduction| Some((row_of(reduction)?, Rc::clone(reduction))))
            .collect();
        Ok(amend(model, guards, reductions))
    }

    pub(super) fn add_breaches(&mut self, peaks: &[Vec<Peak>], ceilings: &[Ceiling]) {
        for (added, (peaks, ceiling)) in self.added.iter_mut().zip(peaks.iter().zip(ceilings)) {
            added.extend(
                peaks
                    .iter()
                    .filter(|peak| ceiling.is_broken_by(peak.height))
                    .flat_map(|peak| peak.point.iter().chain(&peak.guess)),
            );
        }
    }

    /// Hands each peak's heaviest multiplier to its top, as Remez's algorithm would. That is only a guess
    /// at the next active set, but it saves most of the pivots. Returns the peaks that have contacts.
    fn follow_peaks(&mut self, peaks: &[Vec<Peak>]) -> Vec<(usize, usize)> {
        // For each such peak: its heaviest contact's point, and the weighted sum of all its contacts' offsets.
        let mut touched =
            std::collections::BTreeMap::<(usize, usize), (Vec<f64>, Vec<f64>, f64)>::new();
        let mut is_first = vec![true; self.active.contacts.len()];
        for (contact, is_first) in self.active.contacts.iter_mut().zip(&mut is_first) {
            let domains = &self.search.sampler.domains;
            let Some(band) = contact.band.filter(|&band| !domains[band].has_counterpart()) else {
                continue;
            };
            let Some(peak) = nearest(&peaks[band], &domains[band].ends, &contact.point) else {
                continue;
            };
            let (first, offset, weight) = touched.entry((band, peak)).or_insert((
                contact.point.clone(),
                vec![0.0; contact.point.len()],
                0.0,
            ));
            (0..offset.len()).for_each(|k| {
                offset[k] += contact.multiplier.abs() * (contact.point[k] - first[k])
            });
            *weight += contact.multiplier.abs();
            *is_first = *first == contact.point;
            if *is_first {
                contact.point.clone_from(&peaks[band][peak].guess);
                self.added[band].extend(&contact.point);
            }
        }
        // A barrier leaves weight on a peak's neighbours too, and a vertex has no room for them.
        if self.may_pivot() && is_first.iter().filter(|&&first| first).count() > self.x.len() {
            let mut is_first = is_first.into_iter();
            self.active.contacts.retain(|_| is_first.next() == Some(true));
            self.active.contacts.truncate(self.x.len() + 1);
            return touched.into_keys().collect();
        }
        // Contacts that share a peak stand for one between them, where the curve is tangent to its limit.
        for (&(band, _), (first, offset, weight)) in
            touched.iter().filter(|one| one.1.1.iter().any(|&offset| offset != 0.0))
        {
            let between: Vec<f64> =
                first.iter().zip(offset).map(|(first, offset)| first + offset / weight).collect();
            self.added[band]
                .extend(self.search.sampler.domains[band].admit(&between).into_iter().flatten());
        }
        touched.into_keys().collect()
    }

    /// What as much reach again would have gained in the last round.
    fn held_back(&self, outcome: &Outcome) -> f64 {
        let Model { lower, upper, .. } = &self.search.scan;
        let is_free =
            |&j: &usize| lower[j] < self.x[j] && self.x[j] < upper[j] && self.reach[j].is_finite();
        (0..self.reach.len())
            .filter(is_free)
            .map(|j| outcome.bound_multipliers[j].abs() * self.reach[j])
            .sum()
    }

    /// Chooses the points of the next round, and whether its peaks move.
    pub(super) fn exchange_points(
        &mut self,
        round: &Round,
        holds: bool,
        has_gained: bool,
    ) -> Result<(), Error> {
        let Round { outcome, peaks, ceilings, .. } = round;
        let has_stalled = matches!(outcome.end, Err(Halt::Stalled));
        let was_confined = !self.reach.is_empty();
        // A reach that holds back more than its peaks cost is too short.
        let is_short = self.held_back(outcome) > round.price_of_excess();
        self.leeway = if is_short { BOX[1] * self.leeway } else { 1.0 };
        self.reach.clear();
        for (band, domain) in self.search.sampler.domains.iter().enumerate() {
            if self.rounds <= PRUNING_ROUNDS
                && self.is_pinned(&self.active)
                && domain.ends.len() == 1
                && !self.is_boxed
            {
                self.added[band] = self.active.points(band);
            }
        }
        self.add_breaches(peaks, ceilings);
        let touched = self.follow_peaks(peaks);
        // With fewer contacts than pin the answer, it is the peaks' movement that decides it.
        let others = self.active.contacts.iter().filter(|contact| contact.band.is_none()).count();
        let bounds = outcome
            .bound_multipliers
            .iter()
            .filter(|&&price| price != 0.0 && !self.is_boxed && !was_confined)
            .count();
        let is_loose = touched.len() + others + bounds <= self.x.len();
        let was_reduced = !std::mem::take(&mut self.reductions).is_empty();
        let has_failed = was_reduced && !has_gained && !holds;
        let can_track = |&(band, peak): &(usize, usize)| {
            self.search.sampler.can_track(band, &self.x, &peaks[band][peak].point)
        };
        let (solved, touched): (Vec<_>, Vec<_>) = touched.into_iter().partition(can_track);
        let tracked = solved.into_iter().filter(|_| is_loose && !has_stalled);
        self.tracked =
            tracked.map(|(band, peak)| (band, peaks[band][peak].point.clone())).collect();
        if !(is_loose && round.is_exact && outcome.end.is_ok())
            || (has_failed && (was_confined || self.is_linear))
        {
            return Ok(());
        }
        if self.is_linear && self.base.len() > MANY_BANDS {
            return Ok(());
        }
        self.is_wary |= has_failed;
        self.reach.resize(if self.is_wary { self.x.len() } else { 0 }, f64::INFINITY);
        for (band, peak) in touched {
            let Some(reduction) =
                LocalReduction::new(&mut self.search.sampler, band, &peaks[band][peak], &self.x)?
            else {
                continue;
            };
            let (allowance, domain) =
                (ceilings[band].allowance, &self.search.sampler.domains[band]);
            let missed = CLUSTERS[1] as f64 * ceilings[band].excess(&peaks[band]);
            reduction.confine(self.leeway * allowance.max(missed), &mut self.reach);
            match holds {
                true => self.added[band].extend(reduction.cluster(
                    allowance,
                    CLUSTERS[usize::from(self.is_wary)],
                    domain,
                )),
                false => self.reductions.push(Rc::new(reduction)),
            }
        }
        self.is_wary |= holds && !self.is_linear;
        Ok(())
    }
}
