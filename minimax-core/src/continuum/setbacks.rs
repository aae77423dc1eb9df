//! How the exchange goes on after a round that has failed, or that its samples have misled.

use super::ceiling::Ceiling;
use super::sampler::Domain;
use super::search::Peak;
use super::{BOX, Exchange, Round};
use crate::error::Error;
use crate::iterate::Halt;
use crate::linalg::{largest, max_abs};
use crate::model::discretisation::Discretisation;
use crate::model::instance::Model;
use crate::run::journal::Journal;
use crate::run::{Outcome, WarmStart};

/// So many rounds in a row may stall.
const MOST_STALLS: usize = 4;

impl Exchange<'_, '_, '_> {
    /// Returns to the best design, or else stays at the last.
    pub(super) fn go_back(&mut self) {
        self.x = self.best.as_ref().map_or(&self.x, |best| &best.1).clone();
        let WarmStart { variation, excessive_rounding, .. } = self.warm;
        self.warm = WarmStart { variation, excessive_rounding, ..WarmStart::default() };
        self.active = Discretisation::default();
        self.reductions.clear();
        self.tracked.clear();
    }

    /// Whether the point of a round that ended without an optimum is worth searching. If not, the next
    /// round is set up to do better, or the error is final.
    pub(super) fn may_go_on(
        &mut self,
        halt: &Halt,
        model: &mut Model,
        outcome: &Outcome,
        journal: &Journal,
    ) -> Result<bool, Error> {
        let was_guess = !std::mem::take(&mut self.reductions).is_empty()
            | !std::mem::take(&mut self.reach).is_empty();
        match halt {
            Halt::IterationLimit if journal.check_limit().is_ok() => return Ok(true),
            Halt::IterationLimit | Halt::TimeLimit | Halt::Interrupted => {}
            _ if was_guess => return Ok(false),
            // Peaks that tie make a kink, which their samples will show.
            Halt::Stalled if !self.tracked.is_empty() => return Ok(true),
            _ if !std::mem::take(&mut self.tracked).is_empty() => return Ok(false),
            Halt::Infeasible(_) if self.is_boxed => {
                (self.is_boxed, self.radius) = (false, self.radius * BOX[1]);
                return Ok(false);
            }
            // Few samples can leave a way out that the continuum bars.
            Halt::Unbounded(ray)
                if self.radius < BOX[2] && self.bar(&ray.far[..self.x.len()], model)? =>
            {
                self.is_boxed = true;
                return Ok(false);
            }
            Halt::Unbounded(ray) if self.radius >= BOX[2] => {
                return Err(self.explain(
                    &Halt::Diverging(ray.unknowns.clone()),
                    &outcome.x,
                    model,
                    journal,
                ));
            }
            Halt::Stalled
            | Halt::Diverging(_)
            | Halt::NoValue(_)
            | Halt::NoSlope(_)
            | Halt::Undefined(_)
                if self.stalls < MOST_STALLS =>
            {
                self.stalls += 1;
                self.refine_base();
                self.is_boxed |= matches!(halt, Halt::Diverging(_));
                if matches!(halt, Halt::Stalled | Halt::Undefined(_)) && self.stalls % 2 == 1 {
                    return Ok(true);
                }
                self.go_back();
                return Ok(false);
            }
            _ => {}
        }
        Err(self.explain(halt, &outcome.x, model, journal))
    }

    /// Adds the peaks that stop a ray, judging at a point far along it, and says whether there are any.
    fn bar(&mut self, far: &[f64], model: &mut Model) -> Result<bool, Error> {
        model.start_from(far);
        let fall = largest(&model.start_values()[..model.shape.terms]).1;
        self.search.sampler.binding.levels = model.levels();
        let (peaks, mut is_barred) =
            (self.search.survey_at_levels(far, |_| Vec::new(), f64::EPSILON)?, false);
        let seen = self.search.look(far);
        let domains = &self.search.sampler.domains;
        for (band, peaks) in
            peaks.iter().enumerate().filter(|one| !domains[one.0].has_counterpart())
        {
            let rounding = 64.0 * f64::EPSILON * max_abs(&seen[band].heights).min(f64::MAX);
            let level =
                if self.search.sampler.domains[band].is_term { 0.5 * fall } else { rounding };
            for peak in peaks.iter().filter(|peak| peak.height > level) {
                self.added[band].extend(&peak.point);
                is_barred = true;
            }
        }
        Ok(is_barred)
    }

    /// Few samples reward a pole that creeps up to one of them. More samples take the reward away, but leave the pole
    /// there, cancelled by a zero and drowning the formula in rounding. From the start, those samples lead past it.
    pub(super) fn leaves_cancelled_pole(&mut self, Round { peaks, ceilings, .. }: &Round) -> bool {
        let excessive = self.warm.excessive_rounding.unwrap_or(f64::INFINITY);
        let is_drowned = |((peaks, ceiling), domain): ((&Vec<Peak>, &Ceiling), &Domain)| {
            let broken = peaks.iter().filter(|peak| ceiling.is_broken_by(peak.height));
            broken
                .filter_map(|peak| domain.rounding_at(&self.x, &peak.point))
                .any(|rounding| ceiling.price * rounding > excessive)
        };
        let has_pole = peaks.iter().zip(ceilings).zip(&self.search.sampler.domains).any(is_drowned);
        let Some(origin) = self.origin.take_if(|_| has_pole && !self.is_linear) else {
            return false;
        };
        self.add_breaches(peaks, ceilings);
        self.go_back();
        self.x = origin;
        true
    }
}
