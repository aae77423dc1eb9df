//! The best point so far, the ground covered, and whether the iteration is still getting anywhere.

use super::WarmStart;
use crate::globalization::{FEASIBLE, NEARLY_FEASIBLE};
use crate::iterate::{Halt, Iterate};
use crate::verdict::ROUNDING_SHARE;

/// A method has stalled after this many steps that change nothing; or that leave the violation
/// nearly as it was, before a feasible point was seen and after.
const MOST_IDLE: usize = 10;
const MOST_INFEASIBLE: [usize; 2] = [20, 100];
/// A violation has fallen when less than this share is left: of its least so far, and of the last step's.
const RESTORING: [f64; 2] = [0.9, 0.99];
/// Relative changes of the objective below these are no progress: for a step, and for a restart.
const IDLE: f64 = 1e-12;
const STALE: f64 = 1e-6;
/// Restorations that bring no better point before the solve is given up.
const MOST_RESTORATIONS: usize = 20;

/// Counts the events since a number last improved.
#[derive(Clone, Copy, Debug)]
struct Patience {
    mark: f64,
    count: usize,
}

impl Patience {
    const FRESH: Self = Self { mark: f64::INFINITY, count: 0 };

    fn note(&mut self, value: f64, improved: bool) -> usize {
        *self = if improved { Self { mark: value, count: 0 } } else { *self };
        self.count += 1;
        self.count
    }

    fn note_fall(&mut self, value: f64, share: f64) -> usize {
        self.note(value, value < self.mark - share * value.abs())
    }
}

#[derive(Debug)]
pub(super) struct Progress {
    /// The feasible point of least objective, if there is one, and else that of least violation.
    pub best: Vec<f64>,
    /// Its objective or its violation, in the user's units.
    record: f64,
    pub was_feasible: bool,
    pub began_feasible: bool,
    /// The least and the greatest value that each unknown has taken.
    pub range: Vec<(f64, f64)>,
    /// The largest magnitude that each constraint has had, in the user's units.
    reach: Vec<f64>,
    /// The objective's variation near the start, or in an earlier solve; and its first value.
    variation: f64,
    first_objective: f64,
    pub excessive_rounding: Option<f64>,
    objective: Patience,
    violation: Patience,
    last_violation: f64,
    residual: Patience,
    stalls: Patience,
    restorations: Patience,
    /// The iteration at which preconditioning was last tried.
    preconditioned_at: Option<usize>,
}

impl Progress {
    pub fn new(start: &[f64], warm: &WarmStart) -> Self {
        let earlier = |j: usize| warm.range.get(j).copied().unwrap_or((start[j], start[j]));
        let [objective, violation, residual, stalls, restorations] = [Patience::FRESH; 5];
        Self {
            best: start.to_vec(),
            record: f64::INFINITY,
            was_feasible: false,
            began_feasible: false,
            range: (0..start.len()).map(earlier).collect(),
            reach: Vec::new(),
            variation: warm.variation,
            first_objective: 0.0,
            excessive_rounding: warm.excessive_rounding,
            objective,
            violation,
            last_violation: 0.0,
            residual,
            stalls,
            restorations,
            preconditioned_at: None,
        }
    }

    pub fn begin(&mut self, at: &mut Iterate, variation: f64) {
        (self.variation, self.first_objective) = (self.variation.max(variation), at.objective());
        // A linear model has no better place to offer, and may cancel to its last three digits.
        let rounding = at.rounding(at.point.leader) / at.units.objective;
        let change = at.typical_change(self.variation);
        let share = if at.is_all_linear() { ROUNDING_SHARE } else { ROUNDING_SHARE.powi(2) };
        self.excessive_rounding.get_or_insert((rounding / ROUNDING_SHARE).max(share * change));
        self.note(at);
        self.began_feasible = self.was_feasible;
    }

    /// The least objective at a feasible point, or infinity.
    pub fn least_objective(&self) -> f64 {
        if self.was_feasible { self.record } else { f64::INFINITY }
    }

    pub fn variation(&self) -> f64 {
        self.variation
    }

    /// Takes in a new point, and returns its objective and violation in the user's units.
    pub fn note(&mut self, at: &mut Iterate) -> (f64, f64) {
        let (objective, net) = (at.objective(), at.net_violation());
        let excess = |row: usize| at.shape.excess(row, at.point.values[row]) / at.units.factor(row);
        let (violation, feasible) =
            (at.shape.constraints().map(excess).fold(0.0, f64::max), net <= NEARLY_FEASIBLE);
        let score = if feasible { objective } else { violation };
        if (feasible && !self.was_feasible)
            || (feasible == self.was_feasible && score < self.record)
        {
            (self.record, self.was_feasible) = (score, feasible);
            self.best.copy_from_slice(&at.point.x);
        }
        for (range, &x) in self.range.iter_mut().zip(&at.point.x) {
            *range = (range.0.min(x), range.1.max(x));
        }
        // Off the rows the objective can go anywhere, which says nothing of the digits that matter.
        if feasible {
            self.variation = self.variation.max((objective - self.first_objective).abs());
        }
        self.reach.resize(at.shape.constraints().len(), 0.0);
        for (reach, row) in self.reach.iter_mut().zip(at.shape.constraints()) {
            *reach = reach.max(at.point.values[row].abs() / at.units.factor(row));
        }

        let noise = 4.0 * at.objective_rounding() / at.units.objective;
        let moved = (objective - self.objective.mark).abs() > IDLE * objective.abs() + noise;
        let restored = net < RESTORING[0] * self.violation.mark;
        // A filter may let the violation rise, and the steps that then bring it down again are not idle.
        if net < RESTORING[1] * std::mem::replace(&mut self.last_violation, net)
            && !(restored || feasible)
        {
            return (objective, violation);
        }
        let is_mending =
            restored && net > 0.0 && (FEASIBLE..f64::INFINITY).contains(&self.violation.mark);
        self.objective.note(objective, moved || is_mending);
        self.violation.note(net, restored || feasible);
        (objective, violation)
    }

    /// Whether every constraint holds to this share of how much it has varied, apart from rounding.
    pub fn holds_rows(&self, at: &mut Iterate, share: f64) -> bool {
        self.reach.iter().zip(at.shape.constraints()).all(|(reach, row)| {
            let excess =
                at.shape.excess(row, at.point.values[row]) - share * reach * at.units.factor(row);
            excess <= 0.0 || excess <= 4.0 * at.rounding(row)
        })
    }

    pub fn note_residual(&mut self, residual: f64) {
        self.residual.note_fall(residual, 0.1);
    }

    /// Gives a restarted method a clean slate.
    pub fn reset_patience(&mut self) {
        [self.objective, self.violation, self.residual] = [Patience::FRESH; 3];
    }

    pub fn check(&self) -> Result<(), Halt> {
        let is_idle = self.objective.count.min(self.residual.count) > MOST_IDLE;
        let is_infeasible = self.violation.count > MOST_INFEASIBLE[usize::from(self.was_feasible)];
        if is_idle || is_infeasible { Err(Halt::Stalled) } else { Ok(()) }
    }

    /// How many stalls there have been since the best point last improved.
    pub fn count_stall(&mut self) -> usize {
        self.stalls.note_fall(self.record, STALE)
    }

    /// Whether restoration keeps being needed to no avail.
    pub fn count_restoration(&mut self) -> bool {
        self.restorations.note_fall(self.record, STALE) > MOST_RESTORATIONS
    }

    /// Preconditioning is tried once at an iteration, and not at the next few.
    pub fn may_precondition(&mut self, iteration: usize) -> bool {
        let may = self.preconditioned_at.is_none_or(|last| iteration >= last + MOST_IDLE / 2);
        self.preconditioned_at = if may { Some(iteration) } else { self.preconditioned_at };
        may
    }
}
