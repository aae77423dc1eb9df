//! Proving a design's worst case, band by band.

use super::Exchange;
use super::ceiling::Ceiling;
use super::proof::{Levels, Proof, prove};
use super::search::{Peak, points_of};
use crate::error::Error;
use crate::iterate::{Halt, VALUE_ROUNDING};
use crate::linalg::largest;
use crate::run::journal::Journal;

/// A proof aims at this share above the objective, and promises the second.
const PROOF_MARGINS: [f64; 2] = [2e-5, 1e-4];
const NESTED: &str =
    "it has a worst case over another interval in its formula; put both intervals on it";

impl Exchange<'_, '_, '_> {
    /// The bound on the terms; or none, if the proof has found peaks that must join the problem.
    pub(super) fn prove(
        &mut self,
        peaks: &[Vec<Peak>],
        ceilings: &[Ceiling],
        journal: &Journal,
    ) -> Result<Option<f64>, Error> {
        let (mut bound, mut is_whole) = (f64::NEG_INFINITY, true);
        let mut rises = vec![0.0f64; self.search.scan.layout.names.families.len()];
        let terms = ceilings
            .iter()
            .zip(peaks)
            .zip(&self.search.sampler.domains)
            .filter(|one| one.1.is_term);
        let objective = terms
            .map(|((ceiling, peaks), _)| ceiling.level + ceiling.excess(peaks))
            .fold(f64::NEG_INFINITY, f64::max);
        for (band, (ceiling, peaks)) in ceilings.iter().zip(peaks).enumerate() {
            let domain = &self.search.sampler.domains[band];
            if domain.set.as_ref().is_some_and(|set| set.anchor.is_none()) {
                continue;
            }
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
                match if domain.has_level { Err(NESTED.into()) } else { domain.profile.clone() }
                    .map(|profile| {
                        let depth = domain
                            .record
                            .as_ref()
                            .filter(|_| domain.is_cut)
                            .map(|record| record.depth());
                        prove(
                            &*profile,
                            depth.as_deref(),
                            domain,
                            &self.x,
                            &levels,
                            peaks.len(),
                            self.settings.deadline,
                        )
                    }) {
                    Ok(Proof::Bound(upper)) => {
                        bound = if domain.is_term { bound.max(upper) } else { bound };
                        rises[domain.family] = rises[domain.family].max(upper);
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
            return Err(self.fault_at(band, &point, halt, &self.x.clone(), journal));
        }
        if is_whole && !self.search.sampler.binding.levels.is_empty() {
            bound = bound.max(self.objective_at_raised_levels(&rises, peaks)?);
        }
        Ok(is_whole.then_some(bound))
    }

    /// The terms rise with the worst cases inside them, each of which is at most its family's rise above its level.
    fn objective_at_raised_levels(
        &mut self,
        rises: &[f64],
        peaks: &[Vec<Peak>],
    ) -> Result<f64, Error> {
        let (sampler, worst_cases) =
            (&mut self.search.sampler, &self.search.scan.layout.worst_cases);
        let raised = worst_cases
            .iter()
            .zip(&sampler.binding.levels)
            .map(|(worst, level)| (level + rises[worst.family]).next_up());
        sampler.binding.levels = raised.collect();
        let mut model = sampler.bind(points_of(peaks), &self.x)?;
        let objective = largest(&model.start_values()[..model.shape.terms]).1;
        Ok(objective + 4.0 * VALUE_ROUNDING * objective.abs())
    }
}
