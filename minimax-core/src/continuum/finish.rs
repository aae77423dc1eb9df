//! Ending the exchange: the last checks, the proof, and reports that give the worst case between the
//! samples too.

use super::proof::{Levels, Proof, prove};
use super::sampler::curves;
use super::search::Peak;
use super::{Exchange, Round};
use crate::error::{BestPoint, Error};
use crate::iterate::Halt;
use crate::linalg::largest;
use crate::model::instance::Model;
use crate::report::explain::explain;
use crate::report::solution::Answer;
use crate::report::table::Table;
use crate::run::Outcome;
use crate::run::journal::Journal;

/// A proof aims at this share above the objective, and promises the second.
const PROOF_MARGINS: [f64; 2] = [2e-5, 1e-4];
/// A tail still rises if its last doubling costs this many times the accuracy.
const RISING: f64 = 16.0;
/// A value's usual error is this share of the width of its enclosure.
const USUAL_SHARE: f64 = 0.1;

impl<'a> Exchange<'_, '_, 'a> {
    fn at_peaks(&mut self, peaks: &[Vec<Peak>], x: &[f64]) -> Result<Model<'a>, Error> {
        let points = peaks
            .iter()
            .map(|peaks| peaks.iter().flat_map(|peak| peak.point.iter().copied()).collect());
        self.search.sampler.bind(points.collect(), x)
    }

    fn worst_case(&mut self, x: &[f64]) -> Result<BestPoint, Error> {
        let mut peaks =
            self.search.survey(x, |band| self.active.points(band), self.settings.tolerance)?;
        let seen = self.search.look(x);
        let pole = self.search.pole(x, &peaks, &seen)?.or(self.search.fixed_pole());
        peaks.iter_mut().for_each(|peaks| peaks.retain(|peak| peak.height > f64::NEG_INFINITY));
        let mut best = Table::at_start(&mut self.at_peaks(&peaks, x)?, &[]).best_point(x);
        match pole.map(|pole| self.search.sampler.domains[pole.0].is_term) {
            Some(true) => best.objective = self.search.scan.layout.sense() * f64::INFINITY,
            Some(false) => best.violation = f64::INFINITY,
            None => {}
        }
        Ok(best)
    }

    /// The error for a halt in `solved`. One more search is worth going a little past the time limit for.
    pub(super) fn explain(
        &mut self,
        halt: &Halt,
        outcome: &Outcome,
        solved: &mut Model,
        journal: &Journal,
    ) -> Error {
        self.search.sampler.binding.deadline = self.settings.deadline.for_the_report();
        if let Halt::Stalled | Halt::Diverging(_) = halt
            && let Ok(Some((band, point))) = self.towering_tail()
        {
            return self.fault_at(band, &point, Halt::Growing, outcome, journal);
        }
        let (last, sense) = (self.worst_case(&outcome.x[..self.x.len()]), solved.layout.sense());
        let is_about_the_point = !matches!(
            halt,
            Halt::IterationLimit
                | Halt::TimeLimit
                | Halt::Interrupted
                | Halt::Stalled
                | Halt::Diverging(_)
        );
        let earlier =
            self.best.take().filter(|_| !is_about_the_point).map(|best| self.worst_case(&best.1));
        let rank = |best: &BestPoint| self.rank(sense * best.objective, best.violation);
        match (last, earlier) {
            (Err(error), _) => error,
            (Ok(last), Some(Ok(earlier))) if rank(&earlier) < rank(&last) => {
                explain(halt, outcome, solved, &journal.history, Some(earlier))
            }
            (Ok(last), _) => explain(halt, outcome, solved, &journal.history, Some(last)),
        }
    }

    /// The same for a fault at one point of a band.
    pub(super) fn fault_at(
        &mut self,
        band: usize,
        point: &[f64],
        halt: impl FnOnce(usize) -> Halt,
        outcome: &Outcome,
        journal: &Journal,
    ) -> Error {
        let mut model = match self.search.sampler.bind_one(band, point, &self.x) {
            Ok(model) => model,
            Err(error) => return error,
        };
        // A filter may have left the point out.
        let family = model.layout.name_family(model.layout.bands[band].family);
        let row = curves(&mut model)[band].rows[0].unwrap_or(family);
        self.explain(&halt(row), outcome, &mut model, journal)
    }

    /// A band's last sample on the way to infinity, if that holds the answer back and is still rising.
    pub(super) fn growing(&mut self, round: &Round) -> Result<Option<(usize, Vec<f64>)>, Error> {
        for contact in &self.active.contacts {
            let Some(band) = contact.band else { continue };
            let rise = self.search.last_rise(band, &contact.point, &self.x)?;
            if contact.multiplier.abs() * rise > RISING * round.outcome.assessment.accuracy() {
                return Ok(Some((band, contact.point.clone())));
            }
        }
        Ok(None)
    }

    /// The same for a solve that is stuck, if that sample is far above all that are nearer.
    fn towering_tail(&mut self) -> Result<Option<(usize, Vec<f64>)>, Error> {
        for (band, curve) in self.search.look(&self.x).iter().enumerate() {
            let (top, height) = largest(&curve.heights);
            let point = self.search.scan.layout.bands[band].sample(top).to_vec();
            if self.search.last_rise(band, &point, &self.x)? > height.abs() / RISING {
                return Ok(Some((band, point)));
            }
        }
        Ok(None)
    }

    /// The bound on the terms; or none, if the proof has found peaks that must join the problem.
    pub(super) fn prove(&mut self, round: &Round, journal: &Journal) -> Result<Option<f64>, Error> {
        let (mut bound, mut is_whole) = (f64::NEG_INFINITY, true);
        let terms = round
            .ceilings
            .iter()
            .zip(&round.peaks)
            .zip(&self.search.sampler.domains)
            .filter(|one| one.1.is_term);
        let objective = terms
            .map(|((ceiling, peaks), _)| ceiling.level + ceiling.excess(peaks))
            .fold(f64::NEG_INFINITY, f64::max);
        for (band, (ceiling, peaks)) in round.ceilings.iter().zip(&round.peaks).enumerate() {
            let domain = &self.search.sampler.domains[band];
            let roundings =
                peaks.iter().filter_map(|peak| domain.rounding_at(&self.x, &peak.point));
            let rounding = 4.0
                * roundings.filter(|rounding| rounding.is_finite()).fold(0.0, f64::max)
                + ceiling.allowance;
            let top =
                if domain.is_term { objective } else { ceiling.level + ceiling.excess(peaks) };
            let [aim, limit] = PROOF_MARGINS.map(|share| {
                top + rounding
                    + if domain.is_term { share * top.abs() } else { 0.5 * ceiling.tolerance }
            });
            let levels = Levels { ceiling: top + rounding, aim, limit };
            let somewhere = || {
                peaks.first().map_or_else(
                    || crate::model::sampling::inner_point(&domain.ends),
                    |peak| peak.point.clone(),
                )
            };
            let (point, halt): (_, Box<dyn FnOnce(usize) -> Halt>) =
                match domain.profile.clone().map(|profile| {
                    prove(&*profile, domain, &self.x, &levels, peaks.len(), self.settings.deadline)
                }) {
                    Ok(Proof::Bound(upper)) => {
                        bound = if domain.is_term { bound.max(upper) } else { bound };
                        continue;
                    }
                    Ok(Proof::Missed(cell, point)) => {
                        if let &[(lo, hi)] = &cell[..] {
                            self.search.remember(
                                band,
                                &[lo, point[0], hi]
                                    .into_iter()
                                    .filter(|at| at.is_finite())
                                    .collect::<Vec<_>>(),
                            )?;
                        }
                        self.found[band].extend(&point);
                        is_whole = false;
                        continue;
                    }
                    Ok(Proof::OutOfTime) => (somewhere(), Box::new(|_| Halt::TimeLimit)),
                    Ok(Proof::Failed(point, reason)) => {
                        (point, Box::new(|row| Halt::Unproved(row, reason.into())))
                    }
                    Err(reason) => (somewhere(), Box::new(|row| Halt::Unproved(row, reason))),
                };
            return Err(self.fault_at(band, &point, halt, &round.outcome, journal));
        }
        Ok(is_whole.then_some(bound))
    }

    /// The answer, with an entry at each peak that has the multipliers of the samples nearest to it.
    pub(super) fn finish(
        mut self,
        round: Round<'a>,
        bound: Option<f64>,
        journal: &mut Journal,
    ) -> Result<Answer, Error> {
        let Round { model, outcome, peaks, ceilings, .. } = round;
        let other = outcome.other.clone();
        let mut at_peaks = self.at_peaks(&peaks, &self.x.clone())?;
        let (bands, sense) = (model.layout.bands.clone(), model.layout.sense());
        let mut answer = Answer::new(model, outcome, journal)?;
        let (solved, mut table) = (&answer.table, Table::at_start(&mut at_peaks, &[]));
        for family in
            (0..solved.names.families.len()).filter(|&family| !solved.is_continuous(family))
        {
            for (to, from) in table.names.items_of(family).zip(solved.names.items_of(family)) {
                table.records[to].multiplier = solved.records[from].multiplier;
            }
        }
        for ((band, peaks), tops) in bands.iter().zip(&peaks).zip(&at_peaks.layout.bands) {
            for k in (0..band.samples().len())
                .filter(|&k| band.items(k).any(|item| solved.records[item].multiplier != 0.0))
            {
                let nearest = super::nearest(peaks, &band.ends, band.sample(k)).into_iter();
                for (to, from) in nearest.flat_map(|peak| tops.items(peak)).zip(band.items(k)) {
                    table.records[to].multiplier += solved.records[from].multiplier;
                }
            }
        }
        let cost = |band: usize| {
            let gaps = self.search.sampler.domains[band]
                .gaps
                .iter()
                .map(|gap| gap.error)
                .fold(0.0, f64::max);
            // Data can cancel too, as `t / sin(t) - 1` does, and no slope shows that.
            let top = peaks[band].iter().max_by(|a, b| a.height.total_cmp(&b.height));
            let domain = &self.search.sampler.domains[band];
            let width = top.and_then(|top| domain.rounding_at(&self.x, &top.point));
            let rounding = USUAL_SHARE * width.filter(|width| width.is_finite()).unwrap_or(0.0);
            ceilings[band].price * (ceilings[band].excess(&peaks[band]).max(rounding) + gaps)
        };
        answer.accuracy += (0..bands.len()).map(cost).fold(0.0, f64::max);
        // Samples leave room to move that the whole interval may not.
        if let Some(other) = other.filter(|_| !answer.moving.is_empty()) {
            let tolerance = self.settings.tolerance;
            let is_level = |worst: BestPoint| {
                sense * (worst.objective - table.objective) <= answer.accuracy
                    && worst.violation <= table.violation + tolerance
            };
            if !self.worst_case(&other.x[..self.x.len()]).is_ok_and(is_level) {
                answer.moving.clear();
            }
        }
        answer.table = table;
        answer.peaks = self.search.samples(&peaks);
        answer.proved_bound = bound.map(|bound| sense * bound.max(sense * answer.sampled_bound()));
        self.search.scan.start_from(&self.x);
        answer.scan = cfg!(feature = "plot").then(|| Table::at_start(&mut self.search.scan, &[]));
        answer.seed.discretisation = self.active;
        Ok(answer)
    }
}
