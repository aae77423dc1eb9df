//! Verdict: whether a point is optimal, by the user's whole model, that point and its multipliers.
//!
//! Nothing else comes in. The verdict evaluates the model itself, in units, coordinates and a form of its own
//! choosing, so neither the start nor the path can change it. `docs/verdict.md` states the rules.

mod assessment;
mod audit;
mod certificate;
mod correction;
mod dense;
pub(crate) mod duality;
mod freedom;
pub(crate) mod kinks;
mod probe;
mod residual;
mod sparse;
#[cfg(test)]
mod tests;
pub(crate) mod unbounded;

pub(crate) use assessment::Assessment;
pub(crate) use audit::wrong_slope;
pub(crate) use freedom::{MOVED, OtherOptimum, REACHES};

use crate::history::Evaluations;
use crate::iterate::{Evidence, Halt, Iterate, Point, Scaling, Task, VALUE_ROUNDING};
use crate::plan::{CHEAP_DENSE, CHEAP_PROBES, prefers_dense_verdict};
use crate::subproblem::Kkt;
use certificate::Certificate;
use probe::Probe;

/// Probes look for falls down to this share of the resolution: a flat top begins with a small one.
const PROBED: f64 = 1e-4;
/// With less curvature than this in some direction, the unknowns may act too nearly alike for the sparse form.
const FIRM: f64 = 1e-6;
/// Rounding that is more than this share of the objective's variation is a sign of a bad point, not
/// of the model.
pub(crate) const ROUNDING_SHARE: f64 = 1e-3;

#[derive(Debug)]
pub(crate) enum Finding {
    /// With the multipliers that show it.
    Optimal(Evidence),
    /// The derivatives leave too much of a fall, or a row is broken.
    Short,
    /// The derivatives pass, and the values nearby deny them.
    Doubtful,
    /// This point is lower, or as low with far less rounding.
    Better(Vec<f64>),
}

#[derive(Debug)]
pub(crate) struct Verdict {
    pub finding: Finding,
    pub assessment: Assessment,
    /// The step to the least of the local model, in the user's unknowns.
    pub newton_step: Vec<f64>,
    /// Whether some curvature was lost in cancellation.
    pub is_blurred: bool,
    /// Whether every direction has firm curvature that lasts.
    is_isolated: bool,
    pub other: Option<OtherOptimum>,
}

/// What is asked of a verdict, and what it may use.
pub(crate) struct Means<'m> {
    pub tolerance: f64,
    /// Whether to look for another optimum beside one that passes.
    pub seeks_other: bool,
    /// Whether a refusal in sparse form may stand, since one more step costs less than a second opinion.
    pub is_first: bool,
    pub counts: &'m mut Evaluations,
    /// A sparse system whose ordering is already known.
    pub kkt: Option<&'m mut Kkt>,
}

/// The sparse form probes only a few of the flat directions, and cannot precondition. So where it is cheap,
/// the dense form has the last word on a point that the sparse one has not found to be isolated.
pub(crate) fn judge(
    mut task: Task,
    evidence: &Evidence,
    mut means: Means,
) -> Result<Verdict, Halt> {
    let is_dense = is_dense(&task, evidence);
    let verdict =
        Judge::hear(task.reborrow(), evidence, is_dense, &mut means, |judge| judge.decide())?;
    if is_dense || task.shape.unknowns > CHEAP_DENSE {
        return Ok(verdict);
    }
    let evidence = match &verdict.finding {
        Finding::Optimal(refined)
            if !verdict.is_isolated
                && !task.structure.is_linear
                && task.shape.unknowns <= CHEAP_PROBES =>
        {
            refined
        }
        Finding::Short | Finding::Doubtful
            if !means.is_first && evidence.rows.len() <= task.shape.unknowns + 1 =>
        {
            evidence
        }
        _ => return Ok(verdict),
    };
    Judge::hear(task, evidence, true, &mut means, |judge| judge.decide())
}

/// Any lower point beside one that does not pass.
pub(crate) fn lower_point(
    task: Task,
    evidence: &Evidence,
    mut means: Means,
) -> Result<Option<Vec<f64>>, Halt> {
    let is_dense = is_dense(&task, evidence);
    Judge::hear(task, evidence, is_dense, &mut means, |judge| {
        let Some(mut certificate) = judge.prepare()? else { return Ok(None) };
        judge.precondition(&mut certificate)?;
        judge.at.evaluate_hessian()?;
        let is_found = judge.probe().escape(&certificate)?;
        Ok(is_found.then(|| judge.trial.x.clone()))
    })
}

fn is_dense(task: &Task, evidence: &Evidence) -> bool {
    prefers_dense_verdict(&task.structure, task.shape, evidence.rows.len(), &task.limits)
}

/// The model at one point.
struct Judge<'a, 'k> {
    at: Iterate<'a>,
    trial: Point,
    /// For the sparse form.
    kkt: Option<&'k mut Kkt>,
    tolerance: f64,
    /// How much the objective varies over one unit of the unknowns.
    variation: f64,
    assessment: Assessment,
    seeks_other: bool,
}

impl<'a> Judge<'a, '_> {
    fn hear<T>(
        task: Task<'a>,
        evidence: &Evidence,
        is_dense: bool,
        means: &mut Means,
        work: impl FnOnce(&mut Judge<'a, '_>) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let (mut at, mut own) = (Iterate::new(task, &evidence.x, is_dense), None);
        at.is_lazy = is_dense;
        at.adopt(evidence);
        let lent = means.kkt.as_mut().and_then(|kkt| kkt.lend(at.shape));
        let kkt = (!is_dense).then(|| lent.unwrap_or_else(|| own.insert(Kkt::new(&at))));
        let (trial, tolerance) = (Point::new(at.shape), means.tolerance);
        let mut judge = Judge {
            at,
            trial,
            kkt,
            tolerance,
            variation: 0.0,
            assessment: Assessment::UNKNOWN,
            seeks_other: means.seeks_other,
        };
        let outcome = work(&mut judge);
        means.counts.add(judge.at.counts);
        outcome
    }

    fn decide(&mut self) -> Result<Verdict, Halt> {
        let (mut finding, mut certificate) = (Finding::Short, Certificate::default());
        if let Some(found) = self.prepare()? {
            certificate = found;
            finding = self.test(&mut certificate)?;
            // Cancellation can hide a slope or a curvature, or feign one. But a lower point is one in any coordinates.
            let is_open = match finding {
                Finding::Better(_) => false,
                Finding::Optimal(_) => {
                    certificate.is_blurred
                        || (!certificate.is_isolated(0.0) && !self.at.task.structure.is_convex)
                }
                // Multipliers whose gap outweighs the whole objective would shape coordinates that hide it.
                Finding::Short | Finding::Doubtful => {
                    self.assessment.gap <= self.assessment.size + self.variation
                        && !self.shows_fall(&certificate)?
                }
            };
            if is_open && self.precondition(&mut certificate)? {
                finding = self.test(&mut certificate)?;
            }
        }
        // A Hessian of the user's own may be simply wrong. Then the slopes, which have been checked, must give it.
        let is_doubted = certificate.is_overstated && !self.at.task.structure.has_sure_derivatives;
        if is_doubted
            && matches!(finding, Finding::Optimal(_))
            && std::mem::take(&mut self.at.trusts_hessian)
        {
            self.at.drop_preconditioner()?;
            return self.decide();
        }
        let is_isolated = certificate.is_isolated(FIRM);
        let other = match finding {
            Finding::Optimal(_) if self.seeks_other => self.other_optimum(&mut certificate)?,
            _ => None,
        };
        let (at, n) = (&self.at, self.at.shape.unknowns);
        let step = certificate.newton_step(n);
        Ok(Verdict {
            finding,
            assessment: self.assessment,
            newton_step: at.coordinates.all_changes(&step),
            is_blurred: certificate.is_blurred,
            is_isolated,
            other,
        })
    }

    /// Chooses the units, and assesses the point in them. There is nothing to assess where the model has
    /// no finite value or slope.
    fn prepare(&mut self) -> Result<Option<Certificate>, Halt> {
        let Self { at, trial, .. } = self;
        if !at.begin_in_place(trial)? {
            return Ok(None);
        }
        at.y.normalise(at.shape, at.point.leader);
        self.variation = Scaling::of_answer(at, trial)?;
        let mut certificate = self.assess()?;
        let Assessment { size, parts, rounding, resolution, .. } = self.assessment;
        // A sum of squares has noise that its slope does not show, up to this much.
        let may_be_noisy = VALUE_ROUNDING * (size * parts).sqrt() > resolution + rounding;
        if may_be_noisy || !self.assessment.passes() {
            self.at.measure_noise(&mut self.trial)?;
            if certificate.has_hessian {
                self.at.bound_hidden_slopes(size.min(self.variation));
            }
            certificate = self.assess()?;
        }
        Ok(Some(certificate))
    }

    /// Whether the values bear out too great a fall along some direction.
    fn shows_fall(&mut self, certificate: &Certificate) -> Result<bool, Halt> {
        let Self { at, trial, .. } = self;
        let allowed = self.assessment.allowed() * at.units.objective;
        for one in
            certificate.directions.iter().filter(|one| one.curvature > 0.0 && one.fall() > allowed)
        {
            at.try_step(-one.slope / one.curvature, &one.vector, None, trial)?;
            if at.y.lagrangian(&at.point) - at.y.lagrangian(trial)
                > allowed + at.objective_rounding()
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Assesses the point again in better coordinates, and says whether there are any.
    fn precondition(&mut self, certificate: &mut Certificate) -> Result<bool, Halt> {
        if self.at.shape.unknowns > CHEAP_DENSE || self.at.coordinates.is_preconditioned() {
            return Ok(false);
        }
        let change = self.at.typical_change(self.variation);
        let is_new = self.at.precondition(change, &mut self.trial)?;
        if is_new {
            self.at.measure_noise(&mut self.trial)?;
            *certificate = self.assess()?;
        } else if certificate.has_hessian {
            // The search has put another in its place.
            self.at.evaluate_hessian()?;
        }
        Ok(is_new)
    }

    fn assess(&mut self) -> Result<Certificate, Halt> {
        let (assessment, certificate) =
            certificate::assess(&mut self.at, self.kkt.as_deref_mut(), self.tolerance)?;
        self.assessment = Assessment {
            resolution: self.tolerance * assessment.size.min(self.variation),
            ..assessment
        };
        Ok(certificate)
    }

    /// Tests what the derivatives say against the values.
    fn test(&mut self, certificate: &mut Certificate) -> Result<Finding, Halt> {
        if !self.assessment.passes() {
            return Ok(Finding::Short);
        }
        if let Some(row) = wrong_slope(&mut self.at, &mut self.trial)? {
            return Err(Halt::WrongSlope(row));
        }
        let is_blunt = self.assessment.rounding > self.tolerance * self.assessment.size;
        let decrement = match freedom::retreat(&mut self.probe(), certificate, is_blunt)? {
            true => None,
            false => self.probe().confirm(certificate)?,
        };
        let Some(decrement) = decrement else { return Ok(Finding::Better(self.trial.x.clone())) };
        self.assessment.decrement = self.assessment.decrement.max(decrement);
        // Where the last digits matter nearly as much as a whole unit does, anything would pass.
        let Assessment { rounding, parts, .. } = self.assessment;
        let is_lost =
            is_blunt && rounding.min(VALUE_ROUNDING * parts) > ROUNDING_SHARE * self.variation;
        match self.assessment.passes() && !is_lost {
            true => Ok(Finding::Optimal(self.at.evidence(true))),
            false => Ok(Finding::Doubtful),
        }
    }

    fn other_optimum(
        &mut self,
        certificate: &mut Certificate,
    ) -> Result<Option<OtherOptimum>, Halt> {
        if let Some(kkt) = &mut self.kkt {
            sparse::add_linear_directions(&mut self.at, kkt, certificate);
        }
        let variation = self.variation;
        freedom::slide(&mut self.probe(), certificate, variation)
    }

    fn probe(&mut self) -> Probe<'_, 'a> {
        let Assessment { rounding, resolution, .. } = self.assessment;
        let fall = if self.assessment.passes() { self.assessment.fall() } else { 0.0 };
        let vanishing = self.tolerance.powi(2) * self.variation.min(1.0);
        let noise = (PROBED * resolution).max(vanishing) + 2.0 * rounding;
        Probe::new(&mut self.at, &mut self.trial, self.kkt.as_deref_mut(), [noise, fall])
    }
}
