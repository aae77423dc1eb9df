use super::{Forecast, SearchDirection};
use crate::iterate::{Halt, Iterate, Point};
use crate::subproblem::{ActiveSet, Scope};

/// A row adds to a working set if more than this share of its gradient is new.
const INDEPENDENCE: f64 = 1e-3;
/// A search that ends below this share of the step has run into rows that the QP did not have.
const SHORT: f64 = 0.1;

/// The nearly active rows whose normals are independent.
#[derive(Debug)]
pub(crate) struct WorkingSet {
    rows: Vec<usize>,
    candidates: Vec<(f64, usize)>,
    /// The largest term and the most violated constraint at the last point that was refused.
    blockers: [Option<usize>; 2],
    /// Whether the set may be widened, and whether no long step has just shown it to be enough.
    may_widen: bool,
    was_short: bool,
}

impl WorkingSet {
    pub fn new(at: &Iterate, may_widen: bool) -> Self {
        let rows = Vec::with_capacity(at.shape.unknowns + 3);
        Self {
            rows,
            candidates: Vec::with_capacity(at.shape.rows()),
            blockers: [None; 2],
            may_widen,
            was_short: true,
        }
    }

    /// Remembers the rows that made the search refuse `trial`.
    pub fn note_refusal(&mut self, trial: &Point) {
        self.blockers = [Some(trial.leader), trial.most_violated];
    }

    pub fn note_length(&mut self, length: f64) {
        self.was_short = length < SHORT;
    }

    /// Solves the QP on the rows within `threshold` of being active, with no trust region.
    pub fn plan(
        &mut self,
        at: &mut Iterate,
        threshold: f64,
        direction: &mut SearchDirection,
    ) -> Result<Forecast, Halt> {
        direction.model.update(at)?;
        self.select(at, threshold, &mut direction.model.active);
        let widen = self.may_widen && self.was_short;
        direction.solve_relaxed(
            at,
            Scope { working_set: Some(&self.rows), widen, ..Scope::within(f64::INFINITY) },
        )?;
        Ok(direction.forecast(at))
    }

    /// Takes rows within `threshold` of being active, nearest first, while each adds a direction.
    fn select(&mut self, at: &mut Iterate, threshold: f64, active: &mut ActiveSet) {
        let shape = at.shape;
        self.candidates.clear();
        let gaps = (0..shape.first_equality()).map(|row| (at.point.gap(shape, row), row));
        self.candidates.extend(gaps.filter(|&(gap, _)| gap <= threshold));
        self.candidates.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        active.clear(at.point.leader);
        // On a fine grid the later candidates only repeat the earlier ones.
        for &(_, row) in self.candidates.iter().take(20 * shape.unknowns + 200) {
            active.add(at, row, INDEPENDENCE);
        }
        self.rows.clone_from(&active.rows);
        self.rows.extend(self.blockers.into_iter().flatten());
    }
}
