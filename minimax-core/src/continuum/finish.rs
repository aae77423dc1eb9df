//! Ending the exchange: the last checks, and reports that give the worst case between the
//! samples too.

use super::sampler::curves;
use super::search::{Peak, points_of};
use super::sets::Doubt;
use super::{Exchange, Round};
use crate::error::{BestPoint, Error};
use crate::iterate::Halt;
use crate::linalg::largest;
use crate::model::instance::Model;
use crate::model::layout::Layout;
use crate::report::explain::explain;
use crate::report::solution::Answer;
use crate::report::table::Table;
use crate::run::journal::Journal;

/// A tail still rises if its last doubling costs this many times the accuracy.
const RISING: f64 = 16.0;
/// A value's usual error is this share of the width of its enclosure.
const USUAL_SHARE: f64 = 0.1;

impl<'a> Exchange<'_, '_, 'a> {
    pub(super) fn at_peaks(&mut self, peaks: &[Vec<Peak>], x: &[f64]) -> Result<Model<'a>, Error> {
        self.search.sampler.bind_freely(points_of(peaks), x, false)
    }

    /// What an item of a solved round has become in the model at the peaks, whose table this is.
    pub(super) fn item_at_peak(
        &self,
        solved: &Layout,
        item: usize,
        peaks: &[Vec<Peak>],
        tops: &Layout,
        table: &Table,
    ) -> Option<usize> {
        let Some((number, sample)) = solved.sample_of(item) else {
            let family = solved.names.family_of(item);
            return tops.names.items_of(family).nth(item - solved.names.items_of(family).start);
        };
        let band = &solved.bands[number];
        let at = |peak: usize| tops.bands[number].items(peak).nth(item - band.items(sample).start);
        match self.search.sampler.domains[number].has_counterpart() {
            true => table.tightest((0..peaks[number].len()).filter_map(at)),
            false => at(super::nearest(&peaks[number], &band.ends, band.sample(sample))?),
        }
    }

    /// The error for a set whose last search may have missed its worst case.
    pub(super) fn doubt(&mut self, x: &[f64], journal: &Journal) -> Option<Error> {
        let domains = &mut self.search.sampler.domains;
        let (band, doubt) = (0..domains.len())
            .find_map(|band| Some((band, domains[band].set.as_mut()?.doubt.take()?)))?;
        Some(match doubt {
            Doubt::Unscanned => self.search.sampler.unscanned(
                band,
                "this formula is not known to be so at the design that was reached",
            ),
            Doubt::Growing(point) => self.fault_at(band, &point, Halt::Growing, x, journal),
        })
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
        x: &[f64],
        solved: &mut Model,
        journal: &Journal,
    ) -> Error {
        self.search.sampler.binding.deadline = self.settings.deadline.for_the_report();
        if let Halt::Stalled | Halt::Diverging(_) | Halt::IterationLimit = halt
            && let Some(error) = self.doubt(x, journal)
        {
            return error;
        }
        if let Halt::Stalled | Halt::Diverging(_) = halt
            && let Ok(Some((band, point))) = self.towering_tail()
        {
            return self.fault_at(band, &point, Halt::Growing, x, journal);
        }
        let (last, sense) = (self.worst_case(&x[..self.x.len()]), solved.layout.sense());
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
                explain(halt, x, solved, &journal.history, Some(earlier))
            }
            (Ok(last), _) => explain(halt, x, solved, &journal.history, Some(last)),
        }
    }

    /// The same for a fault at one point of a band.
    pub(super) fn fault_at(
        &mut self,
        band: usize,
        point: &[f64],
        halt: impl FnOnce(usize) -> Halt,
        x: &[f64],
        journal: &Journal,
    ) -> Error {
        let mut model = match self.search.sampler.bind_one(band, point, &self.x) {
            Ok(model) => model,
            Err(error) => return error,
        };
        // A filter may have left the point out.
        let family = model.layout.name_family(model.layout.bands[band].family);
        let row = curves(&mut model)[band].rows[0].unwrap_or(family);
        self.explain(&halt(row), x, &mut model, journal)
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
    pub(super) fn towering_tail(&mut self) -> Result<Option<(usize, Vec<f64>)>, Error> {
        for (band, curve) in
            self.search.look(&self.x).iter().enumerate().filter(|one| !one.1.heights.is_empty())
        {
            let (top, height) = largest(&curve.heights);
            let point = self.search.scan.layout.bands[band].sample(top).to_vec();
            if self.search.last_rise(band, &point, &self.x)? > height.abs() / RISING {
                return Ok(Some((band, point)));
            }
        }
        Ok(None)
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
        let (solved, sense) = (model.layout.clone(), model.layout.sense());
        let (mut answer, mut table) =
            (Answer::new(model, outcome, journal)?, Table::at_start(&mut at_peaks, &[]));
        for (item, record) in
            answer.table.records.iter().enumerate().filter(|one| one.1.multiplier != 0.0)
        {
            if let Some(item) = self.item_at_peak(&solved, item, &peaks, &at_peaks.layout, &table) {
                table.records[item].multiplier += record.multiplier;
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
        answer.accuracy += (0..peaks.len()).map(cost).fold(0.0, f64::max);
        // A tracked peak's row has the gradient of its sample, so the same multipliers bound the model at the peaks.
        if !self.tracked.is_empty()
            && at_peaks.convexity().is_known()
            && self.search.scan.convexity().is_known()
        {
            answer.bound = Some(table.objective - sense * answer.accuracy);
        }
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
        (answer.table, answer.left_out) = (table, self.search.left_out());
        answer.peaks = self.search.samples(&peaks);
        answer.proved_bound = bound.map(|bound| sense * bound.max(sense * answer.sampled_bound()));
        self.search.scan.start_from(&self.x);
        answer.scan = cfg!(feature = "plot").then(|| Table::at_start(&mut self.search.scan, &[]));
        answer.seed.discretisation = self.active;
        Ok(answer)
    }
}
