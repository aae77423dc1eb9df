//! Giving a method new coordinates or a new point when it is slow or stuck.

use super::Driver;
use super::judging::Judgement;
use crate::globalization::NEARLY_FEASIBLE;
use crate::history::Step;
use crate::iterate::Halt;
use crate::verdict::{self, Finding};

/// The coordinates are looked at again after this many iterations.
const REVIEW_PERIOD: usize = 12;
/// A whitened basis is kept until the point is this many of its units from where it was made.
const OUTGROWN: f64 = 1e3;
/// A solve ends after this many stalls with no gain between them.
const MOST_STALLS: usize = 4;

impl Driver<'_, '_> {
    /// Looks at the units again, and says whether they changed.
    pub(super) fn resurvey(&mut self) -> Result<bool, Halt> {
        let range = &self.progress.range;
        self.survey.update(&mut self.at, &mut self.trial, |j| range[j].1 - range[j].0)
    }

    /// Chooses the coordinates anew, whitened if they were. Says whether they changed.
    pub(super) fn recondition(&mut self) -> Result<bool, Halt> {
        let was_whitened = self.at.coordinates.is_whitened();
        self.at.unwhiten()?;
        let changed = self.resurvey()?;
        if was_whitened {
            self.whiten_now()?;
        }
        Ok(was_whitened || changed)
    }

    /// Whitens the coordinates and restarts the method, if that is called for and was not just tried.
    pub(super) fn whiten(&mut self) -> Result<bool, Halt> {
        let changed = self.may_review
            && self.progress.may_whiten(self.journal.history.len())
            && self.whiten_now()?;
        if changed {
            self.restart()?;
        }
        Ok(changed)
    }

    pub(super) fn whiten_now(&mut self) -> Result<bool, Halt> {
        let variation = self.progress.typical_change(&mut self.at);
        self.at.whiten(variation, &mut self.trial)
    }

    pub(super) fn review_coordinates(&mut self) -> Result<(), Halt> {
        if !(self.journal.history.len().is_multiple_of(REVIEW_PERIOD) && self.may_review) {
            return Ok(());
        }
        let rescaled = match self.at.coordinates.is_whitened() {
            true => self.at.extent() > OUTGROWN && self.recondition()?,
            false => self.resurvey()?,
        };
        if !self.whiten()? && rescaled { self.restart() } else { Ok(()) }
    }

    fn restart(&mut self) -> Result<(), Halt> {
        self.progress.reset_patience();
        self.method.restart(&mut self.at)
    }

    /// Judges the point where a method has stalled, and else gives it a new footing or ends the run.
    pub(super) fn recover(&mut self) -> Result<Judgement, Halt> {
        let undefined = self.at.undefined_nearby.take();
        if let settled @ (Judgement::Optimal | Judgement::Moved) = self.judge(true)? {
            return Ok(settled);
        }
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
        if !self.recondition()? || stalls > 1 {
            let mut certificate = self.assess()?;
            self.at.evaluate_hessian()?;
            if self.probe().escape(&mut certificate)? == Finding::Lower {
                return self.jump(Step::Escape);
            }
        }
        self.at.y.clear();
        self.restart().map(|()| Judgement::Moved)
    }
}
