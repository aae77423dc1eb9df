//! Rows that conflict on their samples conflict on the whole. What is left is to say by how much, and where.

use super::search::Peak;
use super::{Exchange, sampler};
use crate::error::Error;
use crate::iterate::{Halt, Refutation};
use crate::linalg::largest;
use crate::model::instance::Model;
use crate::report::table::Table;
use crate::run::Outcome;
use crate::run::journal::Journal;

/// The nearest design is sought for at most so many rounds, and until no peak adds this share to a violation.
const MOST_ROUNDS: usize = 12;
const NOTICEABLE: f64 = 1e-4;

impl<'a> Exchange<'_, '_, 'a> {
    /// Whether the last round's rows were only samples of the model's own.
    pub(super) fn is_relaxation(&self) -> bool {
        !self.is_boxed && self.reductions.is_empty() && self.reach.is_empty()
    }

    /// The error for a round that has ended in a conflict.
    pub(super) fn conflict(
        &mut self,
        mut model: Model<'a>,
        mut outcome: Outcome,
        journal: &mut Journal,
    ) -> Error {
        for _ in 0..MOST_ROUNDS {
            let is_new = self.add_worse_peaks(&mut model, &outcome).unwrap_or(false);
            let is_certain = |outcome: &Outcome| match &outcome.end {
                Err(Halt::Infeasible(refutation)) => Some(refutation.certain),
                _ => None,
            };
            match is_new.then(|| self.solve_on_points(journal)) {
                Some(Ok(next)) if is_certain(&next.1) >= is_certain(&outcome) => {
                    (model, outcome) = next
                }
                _ => break,
            }
        }
        self.search.sampler.binding.deadline = self.settings.deadline.for_the_report();
        let measured = self.at_true_peaks(&model, &outcome);
        measured.map_or_else(
            |error| error,
            |(mut tops, halt)| self.explain(&halt, &outcome.x, &mut tops, journal),
        )
    }

    fn peaks_of(&mut self, outcome: &Outcome) -> Result<Vec<Vec<Peak>>, Error> {
        self.x = outcome.x[..self.x.len()].to_vec();
        self.search.survey(&self.x, |_| Vec::new(), self.settings.tolerance)
    }

    fn add_worse_peaks(&mut self, model: &mut Model, outcome: &Outcome) -> Result<bool, Error> {
        let (peaks, curves, mut is_new) = (self.peaks_of(outcome)?, sampler::curves(model), false);
        for (band, domain) in
            self.search.sampler.domains.iter().enumerate().filter(|one| !one.1.is_term)
        {
            let reached = largest(&curves[band].heights).1.max(0.0);
            let is_worse = |peak: &&Peak| {
                peak.height.is_finite() && peak.height > (1.0 + NOTICEABLE) * reached
            };
            for peak in peaks[band].iter().filter(is_worse).filter(|_| !domain.has_counterpart()) {
                self.found[band].extend(&peak.point);
                is_new = true;
            }
        }
        Ok(is_new)
    }

    /// The model at its peaks, and the conflict in its rows: those nearest to the samples' and the worst of their bands.
    fn at_true_peaks(
        &mut self,
        solved: &Model,
        outcome: &Outcome,
    ) -> Result<(Model<'a>, Halt), Error> {
        let Err(Halt::Infeasible(refutation)) = &outcome.end else {
            unreachable!("only a conflict is kept")
        };
        let peaks = self.peaks_of(outcome)?;
        let mut tops = self.at_peaks(&peaks, &self.x.clone())?;
        let (table, mut items) = (Table::at_start(&mut tops, &[]), Vec::new());
        for item in refutation.rows.iter().map(|&row| solved.layout.item_of_row[row] as usize) {
            let band = solved.layout.sample_of(item).map(|place| place.0);
            if band.is_some_and(|band| self.search.sampler.domains[band].is_inner) {
                continue;
            }
            items.extend(self.item_at_peak(&solved.layout, item, &peaks, &tops.layout, &table));
            let own = band
                .map(|band| &tops.layout.bands[band].first_items)
                .map(|firsts| firsts[0]..firsts[firsts.len() - 1]);
            items.extend(own.and_then(|own| table.tightest(own)));
        }
        let rows = (0..tops.shape.rows())
            .filter(|&row| items.contains(&(tops.layout.item_of_row[row] as usize)));
        let refutation =
            Refutation { rows: rows.collect(), x: self.x.clone(), certain: refutation.certain };
        Ok((tops, Halt::Infeasible(Box::new(refutation))))
    }
}
