//! Giving a method new coordinates or a new point when it is slow or stuck.

use super::Run;
use crate::globalization::NEARLY_FEASIBLE;
use crate::history::Step;
use crate::iterate::Halt;
use crate::plan::Engine;
use crate::verdict::{self};

/// The coordinates are looked at again after this many iterations.
const REVIEW_PERIOD: usize = 12;
/// A preconditioned basis is kept until the point is this many of its units from where it was made.
const OUTGROWN: f64 = 1e3;
/// A solve ends after this many stalls with no gain between them.
const MOST_STALLS: usize = 4;

impl Run<'_, '_> {
    /// Looks at the units again, and says whether they changed.
    pub(super) fn rescale(&mut self) -> Result<bool, Halt> {
        let range = &self.progress.range;
        self.scaling.update(&mut self.at, &mut self.trial, |j| range[j].1 - range[j].0)
    }

    /// Chooses the coordinates anew, preconditioned if they were. Says whether they changed.
    pub(super) fn recondition(&mut self) -> Result<bool, Halt> {
        let was_preconditioned = self.at.coordinates.is_preconditioned();
        self.at.drop_preconditioner()?;
        let changed = self.rescale()?;
        if was_preconditioned {
            self.precondition_now()?;
        }
        Ok(was_preconditioned || changed)
    }

    /// Preconditions the coordinates and restarts the method, if that is called for and was not just tried.
    pub(super) fn precondition(&mut self) -> Result<bool, Halt> {
        let changed = self.may_review()
            && self.progress.may_precondition(self.journal.history.len())
            && self.precondition_now()?;
        if changed {
            self.restart()?;
        }
        Ok(changed)
    }

    pub(super) fn precondition_now(&mut self) -> Result<bool, Halt> {
        let variation = self.at.typical_change(self.progress.variation());
        self.at.precondition(variation, &mut self.trial)
    }

    pub(super) fn review_coordinates(&mut self) -> Result<(), Halt> {
        if !(self.journal.history.len().is_multiple_of(REVIEW_PERIOD) && self.may_review()) {
            return Ok(());
        }
        let rescaled = match self.at.coordinates.is_preconditioned() {
            true => self.at.extent() > OUTGROWN && self.recondition()?,
            false => self.rescale()?,
        };
        if !self.precondition()? && rescaled { self.restart() } else { Ok(()) }
    }

    /// Whether the coordinates may change on the way. That restarts the method, and a large barrier problem or a
    /// vertex loses too much by it.
    pub(super) fn may_review(&self) -> bool {
        self.at.jacobian.is_dense && self.engine != Engine::Vertex
    }

    pub(super) fn restart(&mut self) -> Result<(), Halt> {
        (self.is_planned, self.next_verdict) = (false, 0);
        self.progress.reset_patience();
        self.method.restart(&mut self.at)
    }

    /// Gives a method that has stalled a new footing, or ends the run. `undefined` is a row that had no value nearby.
    pub(super) fn recover(&mut self, undefined: Option<usize>) -> Result<(), Halt> {
        self.conclude_runaway()?;
        let stalls = self.progress.count_stall();
        if stalls > MOST_STALLS {
            let wrong = verdict::wrong_slope(&mut self.at, &mut self.trial)?.map(Halt::WrongSlope);
            return Err(undefined.map(Halt::Undefined).or(wrong).unwrap_or(Halt::Stalled));
        }
        let violation = self.at.net_violation();
        if violation > NEARLY_FEASIBLE || (violation > 0.0 && self.assessment.infeasibility > 1.0) {
            return self.restore(if stalls <= 2 { 0.01 * violation } else { 0.0 });
        }
        if (!self.recondition()? || stalls > 1)
            && let Some(x) = self.consult(false, verdict::lower_point)?
        {
            return self.jump(&x, Step::Escape);
        }
        self.at.y.clear();
        self.restart()
    }
}
