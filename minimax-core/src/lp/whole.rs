//! Linear programs with whole columns, through good_lp and microlp. A search goes on in slices, so that it can
//! be watched and stopped.

use crate::clock::{Deadline, QUIET};
use good_lp::{Expression, ProblemVariables, SolverModel, variable};
use microlp::{ResumeOptions, SolveOptions, SolveOutcome, TerminationReason};

/// How far a scaled row may be broken, and a whole column be off its step.
pub(crate) const SLACK: f64 = 1e-8;
/// A slice is a number of nodes, not a time, so that a search is the same on every machine.
const NODES_IN_A_SLICE: u64 = 64;
/// A dive takes so many steps for each column, and can go back so far.
const TRIES_PER_COLUMN: usize = 4;
const MOST_WAYS_BACK: usize = 12;
/// Rows and real columns are scaled in turn, so many times (Curtis and Reid 1972).
const SWEEPS: usize = 6;

/// A constant and a sum of multiples of columns.
#[derive(Clone, Debug, Default)]
pub struct Affine {
    /// No column comes twice.
    pub entries: Vec<(usize, f64)>,
    #[allow(missing_docs)]
    pub constant: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Column {
    pub lower: f64,
    pub upper: f64,
    pub is_whole: bool,
}

/// The least `cost`, with each inequality at most 0 and each equality 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub columns: Vec<Column>,
    pub inequalities: Vec<Affine>,
    pub equalities: Vec<Affine>,
    pub cost: Affine,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Status {
    Open,
    /// Within the gap.
    Solved,
    Infeasible,
    /// Unbounded, or lost in rounding.
    Failed,
}

pub(crate) struct Branching {
    /// For each column its unit, and its number among those that are not fixed.
    places: Vec<(f64, Option<usize>)>,
    cost_unit: f64,
    outcome: Result<SolveOutcome, microlp::Error>,
    gap: f64,
}

impl Column {
    pub const BINARY: Self = Self { lower: 0.0, upper: 1.0, is_whole: true };
    pub const FREE: Self = Self { lower: f64::NEG_INFINITY, upper: f64::INFINITY, is_whole: false };

    pub fn is_fixed(self) -> bool {
        self.lower == self.upper
    }

    pub fn is_binary(self) -> bool {
        self.is_whole && self.lower == 0.0 && self.upper == 1.0
    }
}

impl Affine {
    /// Its least and its greatest value within the bounds.
    pub(crate) fn span(&self, columns: &[Column]) -> (f64, f64) {
        self.entries.iter().fold((self.constant, self.constant), |(lo, hi), &(j, factor)| {
            let (a, b) = (factor * columns[j].lower, factor * columns[j].upper);
            (lo + a.min(b), hi + a.max(b))
        })
    }

    /// Without its fixed columns and its zeros.
    pub(crate) fn reduced(&self, columns: &[Column]) -> Self {
        let mut own = Self { entries: Vec::new(), constant: self.constant };
        for &(j, factor) in self.entries.iter().filter(|entry| entry.1 != 0.0) {
            match columns[j].is_fixed() {
                true => own.constant += factor * columns[j].lower,
                false => own.entries.push((j, factor)),
            }
        }
        own
    }

    /// The geometric mean of its parts, as a power of two.
    fn unit(&self, units: &[f64], has_constant: bool) -> f64 {
        let constant = (has_constant && self.constant != 0.0).then_some(self.constant);
        typical(self.entries.iter().map(|&(j, factor)| factor * units[j]).chain(constant))
    }
}

fn typical(sizes: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) =
        sizes.fold((0.0, 0.0), |(sum, count), size| (sum + size.abs().log2(), count + 1.0));
    if count > 0.0 { f64::exp2(f64::round(sum / count)) } else { 1.0 }
}

/// microlp's tolerances are absolute, so each real column gets a unit in which it is about 1.
fn units(columns: &[Column], rows: &[(Affine, bool)]) -> Vec<f64> {
    let mut units = vec![1.0; columns.len()];
    let is_real = |j: usize| !columns[j].is_whole;
    if !(0..columns.len()).any(is_real) {
        return units;
    }
    for _ in 0..SWEEPS {
        let mut sizes = vec![Vec::new(); columns.len()];
        for (row, _) in rows {
            // Whole columns and constants have a true size, so they count alone where there are any.
            let sure = row.entries.iter().filter(|entry| !is_real(entry.0)).map(|entry| entry.1);
            let mut sure = sure.chain((row.constant != 0.0).then_some(row.constant)).peekable();
            let unit = if sure.peek().is_some() { typical(sure) } else { row.unit(&units, false) };
            row.entries
                .iter()
                .filter(|entry| is_real(entry.0))
                .for_each(|&(j, factor)| sizes[j].push(unit / factor));
        }
        for j in (0..columns.len()).filter(|&j| is_real(j)) {
            let widest = columns[j].lower.abs().max(columns[j].upper.abs()).max(f64::MIN_POSITIVE);
            let unit = if sizes[j].is_empty() && widest.is_finite() {
                widest
            } else {
                typical(sizes[j].iter().copied())
            };
            units[j] = unit.min(widest).log2().round().exp2();
        }
    }
    units
}

/// A point of the program, by rounding one column at a time and going back where that fails. microlp leaves a dive at
/// its first dead end, and so may find no point in a long search.
pub(crate) fn dive(program: &Program, deadline: Deadline) -> Option<Vec<f64>> {
    let mut at = Branching::of(program, false, 0.0, deadline);
    let is_whole: Vec<bool> =
        program.columns.iter().filter(|one| !one.is_fixed()).map(|one| one.is_whole).collect();
    let mut others = std::collections::VecDeque::new();
    for _ in 0..TRIES_PER_COLUMN * is_whole.len() {
        let (solution, column, value) =
            match at.outcome.as_ref().ok().and_then(SolveOutcome::solution) {
                None => others.pop_back()?,
                Some(solution) => {
                    let between = solution
                        .iter()
                        .zip(&is_whole)
                        .filter(|((_, x), is_whole)| **is_whole && (x - x.round()).abs() > SLACK);
                    // Up is tried first, as a switch that is on leaves the other columns more room.
                    let Some(((column, x), _)) = between
                        .max_by(|a, b| (a.0.1 - a.0.1.floor()).total_cmp(&(b.0.1 - b.0.1.floor())))
                    else {
                        return at.point();
                    };
                    others.push_back((solution.clone(), column, x.floor()));
                    (others.len() > MOST_WAYS_BACK).then(|| others.pop_front());
                    (solution.clone(), column, x.ceil())
                }
            };
        (!deadline.has_passed()).then(|| at.outcome = solution.fix_var(column, value))?;
    }
    None
}

impl Branching {
    /// Does the first slice.
    pub fn start(program: &Program, gap: f64, deadline: Deadline) -> Self {
        Self::of(program, true, gap, deadline)
    }

    fn of(program: &Program, keeps_whole: bool, gap: f64, deadline: Deadline) -> Self {
        let columns = &program.columns;
        let inequalities = program.inequalities.iter().filter(|row| row.span(columns).1 > 0.0);
        let rows = inequalities
            .map(|row| (row, false))
            .chain(program.equalities.iter().map(|row| (row, true)));
        // A row of fixed columns alone holds if it does so to their rounding.
        let rows = rows.map(|(row, is_equality)| {
            let mut own = row.reduced(columns);
            let parts = row.entries.iter().map(|&(j, factor)| (factor * columns[j].lower).abs());
            if own.entries.is_empty() && own.constant.abs() <= SLACK * parts.sum::<f64>() {
                own.constant = 0.0;
            }
            (own, is_equality)
        });
        let rows: Vec<(Affine, bool)> = rows.collect();
        let (units, cost) = (units(columns, &rows), program.cost.reduced(columns));
        let (mut variables, mut places, mut handles) =
            (ProblemVariables::new(), Vec::new(), Vec::new());
        for (column, &unit) in columns.iter().zip(&units) {
            let own = variable().min(column.lower / unit).max(column.upper / unit);
            let own = if column.is_whole && keeps_whole { own.integer() } else { own };
            places.push(if column.is_fixed() {
                (column.lower, None)
            } else {
                (unit, Some(variables.len()))
            });
            handles.push((!column.is_fixed()).then(|| variables.add(own)));
        }
        let scaled = |row: &Affine, unit: f64| {
            let mut sum = Expression::with_capacity(row.entries.len());
            let entries = row
                .entries
                .iter()
                .filter_map(|&(j, factor)| Some((handles[j]?, factor * units[j])));
            entries.for_each(|(handle, factor)| sum.add_mul(factor / unit, handle));
            sum
        };
        // The gap is relative to the whole cost, and good_lp drops its constant.
        let (one, cost_unit) = (variables.add(variable().min(1).max(1)), cost.unit(&units, false));
        let objective = scaled(&cost, cost_unit) + one * (cost.constant / cost_unit);
        let mut model = variables.minimise(objective).using(good_lp::microlp);
        for (row, is_equality) in &rows {
            let unit = row.unit(&units, true);
            let (sum, limit) = (scaled(row, unit), -row.constant / unit);
            model.add_constraint(if *is_equality { sum.eq(limit) } else { sum.leq(limit) });
        }
        let (mut options, slice) = (SolveOptions::default(), slice(gap, deadline));
        (options.time_limit, options.node_limit, options.mip_gap) =
            (slice.time_limit, slice.node_limit, gap);
        (options.int_tol, options.tolerances.feasibility) = (SLACK, SLACK);
        Self { places, cost_unit, outcome: model.as_inner().solve_with(options), gap }
    }

    #[must_use]
    pub fn resumed(self, deadline: Deadline) -> Self {
        Self {
            outcome: self
                .outcome
                .and_then(|outcome| outcome.resume_with(slice(self.gap, deadline))),
            ..self
        }
    }

    pub fn status(&self) -> Status {
        match self.outcome.as_ref().map(SolveOutcome::termination_reason) {
            Ok(TerminationReason::ProvenOptimal | TerminationReason::MipGap) => Status::Solved,
            Ok(_) => Status::Open,
            Err(microlp::Error::Infeasible) => Status::Infeasible,
            Err(_) => Status::Failed,
        }
    }

    /// The first relaxation counts as one.
    pub fn nodes(&self) -> usize {
        1 + self.outcome.as_ref().map_or(0, |outcome| outcome.stats().nodes_solved as usize)
    }

    /// No point costs less.
    pub fn bound(&self) -> f64 {
        let bound =
            |outcome: &SolveOutcome| match outcome.solution().filter(|_| outcome.is_optimal()) {
                Some(solution) => Some(solution.objective()),
                None => outcome.stats().best_bound,
            };
        self.cost_unit * self.outcome.as_ref().ok().and_then(bound).unwrap_or(f64::NEG_INFINITY)
    }

    /// How far the tolerances may move the cost.
    pub fn accuracy(&self) -> f64 {
        SLACK * self.cost_unit
    }

    /// The least cost so far, if there is a point.
    pub fn cost(&self) -> Option<f64> {
        Some(self.cost_unit * self.outcome.as_ref().ok()?.solution()?.objective())
    }

    /// That point.
    pub fn point(&self) -> Option<Vec<f64>> {
        let values: Vec<f64> =
            self.outcome.as_ref().ok()?.solution()?.iter().map(|one| one.1).collect();
        Some(
            self.places
                .iter()
                .map(|&(unit, place)| place.map_or(unit, |k| unit * values[k]))
                .collect(),
        )
    }
}

fn slice(gap: f64, deadline: Deadline) -> ResumeOptions {
    let mut slice = ResumeOptions::default();
    let left = std::time::Duration::try_from_secs_f64(deadline.seconds_left()).ok();
    slice.time_limit =
        if deadline.is_attended() { Some(left.unwrap_or(QUIET).min(QUIET)) } else { left };
    (slice.node_limit, slice.mip_gap) = (Some(NODES_IN_A_SLICE), Some(gap));
    slice
}
