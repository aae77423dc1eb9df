//! When the verdict is asked for, and how much more than it the iteration aims at.
//!
//! The verdict allows a fall relative to the objective and a breach relative to the unknowns, which large
//! offsets make lax, and is content with half the digits of the point. So while steps still gain, the iteration goes on to a
//! stricter aim. That depends on the path, but it can only delay an `Ok`, and never grant one.

use super::Driver;
use super::runaway::SWALLOWED;
use crate::globalization::{Forecast, NEARLY_FEASIBLE};
use crate::history::{Iteration, Step};
use crate::iterate::{Halt, VALUE_ROUNDING};
use crate::verdict::{self, Assessment, Certificate, Finding, Probe};

/// Probes look for falls down to this share of the resolution: a flat top begins with a small one.
const PROBED: f64 = 1e-4;
/// No model is so wrong that a smooth function refuses this share of its step.
const VAIN: f64 = 1e-3;

#[derive(Debug, PartialEq)]
pub(super) enum Judgement {
    Optimal,
    /// The point, or the coordinates, have changed.
    Moved,
    /// The point is not good enough yet; and the same after probes, which spoil the method's plan.
    Short,
    Doubtful,
}

impl<'a> Driver<'a, '_> {
    pub(super) fn probe(&mut self) -> Probe<'_, 'a> {
        let Assessment { tolerance, rounding, .. } = self.assessment;
        let fall = if self.assessment.passes() { self.assessment.fall() } else { 0.0 };
        let vanishing = tolerance.powi(2) * self.progress.variation().min(1.0);
        let noise = (PROBED * self.resolution()).max(vanishing) + 2.0 * rounding;
        Probe::new(&mut self.at, &mut self.trial, self.method.kkt(), [noise, fall])
    }

    /// The size of objective that the aim is relative to.
    fn scale(&self) -> f64 {
        self.at.objective().abs().min(self.progress.variation())
    }

    /// The least fall that is worth a step, apart from rounding.
    pub(super) fn resolution(&self) -> f64 {
        self.settings.tolerance * self.scale()
    }

    fn is_on_aim(&self, gap: f64, decrement: f64, rounding: f64) -> bool {
        let rounding = rounding.min(SWALLOWED * self.progress.variation());
        gap <= self.resolution() + rounding
            && decrement <= self.settings.tolerance * self.resolution() + rounding
    }

    /// Whether the steps have led to where rounding hides the objective, as it does beside a pole.
    fn has_gone_blind(&self) -> bool {
        let Assessment { size, rounding, .. } = self.assessment;
        rounding > (SWALLOWED * size).max(self.progress.blinding.unwrap_or(0.0))
    }

    /// A forecast relative to the objective, and whether it is worth a verdict.
    pub(super) fn weigh(&mut self, forecast: Forecast) -> (f64, bool) {
        let (one, tolerance) = (self.at.units.objective, self.settings.tolerance);
        let (gap, decrement, rounding) =
            (forecast.gap / one, forecast.decrement / one, self.at.objective_rounding() / one);
        // An objective that tends to 0 is judged by its curvature too, which only the verdict has.
        let vanishing = tolerance.powi(2) * self.progress.variation().min(1.0);
        let is_near = self.is_on_aim(gap, decrement, rounding)
            || self.at.objective().abs().max(gap + decrement) <= vanishing;
        // A row with no multiplier is priced like the others, as it may be about to get one.
        let violation = self.at.net_violation();
        let is_near = is_near
            && violation * self.at.y.constraint_norm(self.at.shape)
                <= one * (self.resolution() + rounding + vanishing);
        // Along a sparse chain a row inherits the errors of all the others.
        let holds = is_near
            && (!self.at.jacobian.is_dense || self.progress.holds_rows(&mut self.at, tolerance));
        let residual =
            (gap + decrement) / (self.at.objective().abs() + (rounding + vanishing) / tolerance);
        (residual.max(violation), holds && violation <= tolerance)
    }

    /// Whether the step just taken, from the point that is left in `trial`, was cut to nearly nothing and
    /// gained nothing. That is how a search ends in noise that the slopes do not show.
    pub(super) fn was_in_vain(&self, step: &Iteration) -> bool {
        step.length.is_some_and(|length| length < VAIN)
            && self.at.point.objective >= self.trial.objective
    }

    /// Probes are dear, so after a doubt they wait until the objective has moved or the method stalls.
    pub(super) fn is_still_doubted(&self) -> bool {
        (self.at.objective() - self.doubted).abs() <= self.resolution() + self.assessment.rounding
    }

    /// Asks for the verdict. If the method `is_stuck`, a pass is enough.
    pub(super) fn judge(&mut self, is_stuck: bool) -> Result<Judgement, Halt> {
        if self.at.net_violation() > NEARLY_FEASIBLE.max(self.settings.tolerance) {
            return Ok(Judgement::Short);
        }
        let planned = self.at.y.clone();
        let mut certificate = self.assess()?;
        let Assessment { size, parts, rounding, .. } = self.assessment;
        // A sum of squares has noise that its slope does not show, up to this much.
        let hidden = VALUE_ROUNDING * (size * parts).sqrt();
        if is_stuck || (self.assessment.passes() && hidden > self.resolution() + rounding) {
            self.at.measure_noise(&mut self.trial)?;
            certificate = self.assess()?;
        }
        let assessment = self.assessment;
        if (certificate.is_blurred || !assessment.passes()) && self.whiten()? {
            return Ok(Judgement::Moved);
        }
        let has_vanished = assessment.vanishes()
            && assessment.doubling <= self.settings.tolerance * self.progress.variation();
        let is_on_aim = has_vanished
            || self.is_on_aim(assessment.gap, assessment.decrement, assessment.rounding);
        if !(assessment.passes() && (is_stuck || is_on_aim)) || self.has_gone_blind() {
            self.at.y = planned;
            return Ok(Judgement::Short);
        }
        if let Some(row) = verdict::wrong_slope(&mut self.at, &mut self.trial)? {
            return Err(Halt::WrongSlope(row));
        }
        match self.probe().confirm(&mut certificate)? {
            Finding::Lower => self.jump(Step::Escape),
            Finding::Decrement(measured) => {
                self.assessment.decrement = assessment.decrement.max(measured);
                if !self.assessment.passes() {
                    self.doubted = self.at.objective();
                    return Ok(Judgement::Doubtful);
                }
                self.runaway.refuse_asymptote(&self.at, &self.assessment, &certificate)?;
                if assessment.rounding > self.settings.tolerance * self.progress.variation() {
                    self.refuse_hidden_slope()?;
                }
                // Where mixed unknowns cancel to an objective that is all rounding, so may their curvature.
                let is_mixed =
                    4 * self.at.hessian.matrix.entries.len() > self.at.shape.unknowns.pow(2);
                let is_lost = is_mixed && assessment.size < assessment.rounding;
                self.is_degenerate =
                    certificate.has_flat_direction() || certificate.is_refuted || is_lost;
                self.refuse_plateau().map(|()| Judgement::Optimal)
            }
        }
    }

    pub(super) fn assess(&mut self) -> Result<Certificate, Halt> {
        self.at.y.normalise(self.at.shape, self.at.point.leader);
        let (assessment, certificate) =
            verdict::assess(&mut self.at, self.method.kkt(), self.settings.tolerance)?;
        self.assessment = assessment;
        Ok(certificate)
    }
}
