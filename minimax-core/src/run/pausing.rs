//! When an engine pauses, and what it does with the verdict.
//!
//! The verdict allows a fall relative to the objective and a breach relative to the unknowns, which large offsets
//! make lax, and is content with half the digits of the point. So while steps still gain, the run goes on to a
//! stricter aim. That depends on the path, but it can only delay an `Ok`, and never grant one.

use super::Run;
use crate::globalization::{Forecast, NEARLY_FEASIBLE};
use crate::history::{Iteration, Step};
use crate::iterate::{Evidence, Halt};
use crate::verdict::{Assessment, Finding, ROUNDING_SHARE, Verdict};

/// No model is so wrong that a smooth function refuses this share of its step.
const VAIN: f64 = 1e-3;

/// After all but the first, the engine has no more to gain, and a pass is enough.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Pause {
    LooksFinal,
    InVain,
    Stalled,
    OutOfIterations,
}

impl Run<'_, '_> {
    /// The least fall that is worth a step, apart from rounding.
    fn resolution(&self) -> f64 {
        self.settings.tolerance * self.at.objective().abs().min(self.progress.variation())
    }

    fn is_on_aim(&self, gap: f64, decrement: f64, rounding: f64) -> bool {
        let rounding = rounding.min(ROUNDING_SHARE * self.progress.variation());
        gap <= self.resolution() + rounding
            && decrement <= self.settings.tolerance * self.resolution() + rounding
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

    /// A verdict is dear, so each refusal doubles the wait for the next, unless the method stalls.
    pub(super) fn may_ask(&self) -> bool {
        self.journal.history.len() >= self.next_verdict
    }

    pub(super) fn is_nearly_feasible(&mut self) -> bool {
        self.at.net_violation() <= NEARLY_FEASIBLE.max(self.settings.tolerance)
    }

    /// Returns the evidence if the run ends here, and otherwise gets the engine ready to go on.
    pub(super) fn take(
        &mut self,
        verdict: Option<Verdict>,
        pause: Pause,
        undefined: Option<usize>,
    ) -> Result<Option<Evidence>, Halt> {
        if let Some(verdict) = verdict {
            (self.assessment, self.other) = (verdict.assessment, verdict.other);
            match verdict.finding {
                Finding::Optimal(evidence) if self.is_content(pause) => {
                    return self
                        .refuse_runaway(verdict.is_blurred, &verdict.newton_step)
                        .map(|()| Some(evidence));
                }
                Finding::Better(x) => return self.jump(&x, Step::Escape).map(|()| None),
                Finding::Short | Finding::Doubtful => {
                    let iterations = self.journal.history.len();
                    self.next_verdict = iterations + self.wait;
                    self.wait = (2 * self.wait).clamp(1, iterations + 1);
                }
                Finding::Optimal(_) => {}
            }
            let may_be_mixed = verdict.is_blurred || !self.assessment.passes();
            if may_be_mixed && pause != Pause::OutOfIterations && self.precondition()? {
                return Ok(None);
            }
        }
        match pause {
            Pause::LooksFinal | Pause::InVain => Ok(None),
            Pause::Stalled => self.recover(undefined).map(|()| None),
            Pause::OutOfIterations => Err(Halt::IterationLimit),
        }
    }

    /// It is not if steps still gain digits, or have led to where rounding hides the objective, as beside a pole.
    fn is_content(&self, pause: Pause) -> bool {
        let assessment @ Assessment { size, gap, decrement, rounding, doubling, tolerance, .. } =
            self.assessment;
        let has_vanished =
            assessment.vanishes() && doubling <= tolerance * self.progress.variation();
        (pause != Pause::LooksFinal || has_vanished || self.is_on_aim(gap, decrement, rounding))
            && rounding
                <= (ROUNDING_SHARE * size)
                    .max(self.progress.excessive_rounding.unwrap_or(0.0))
                    .max(tolerance.powi(2))
    }
}
