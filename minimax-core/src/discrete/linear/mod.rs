//! A model that is linear, or is so in tables of its stepped unknowns, goes to good_lp.
//!
//! Where switches decide the worst term, the level is bisected: at each level the switches that pass it are off, and
//! only the cost beside it is left to minimise. Every design is checked on the user's model. If the bounds do not
//! then meet the best design, the search by relaxations takes over.

mod levels;
mod lifted;

use super::{Search, Stop};
use crate::lp::whole::{Branching, Program, SLACK, Status, dive};
use crate::options::Method;
use crate::plan::prefers_linear_search;
use crate::run::stages::Stage;
use levels::Levels;
use lifted::Lifted;

/// About what good_lp and microlp keep for each coefficient, and for each node beside its basis, in bytes.
const BYTES_PER_ENTRY: f64 = 300.0;
const BYTES_PER_NODE: f64 = 200.0;
/// Switches relax a curved formula poorly, and whole numbers with no bound may be split for ever. Such a program is
/// given up after so many nodes.
const PATIENCE: usize = 20_000;
/// The same for one whose gap is still as wide as the second number, and for a level that only narrows the range of the
/// whole program. After so many with no design, any program gets a dive.
const SHORT_PATIENCE: usize = 1_000;
const WIDE: f64 = 0.5;

/// Levels that are still to be searched, by their places among the values.
#[derive(Clone, Copy)]
struct Span {
    first: usize,
    last: usize,
    least_cost: f64,
}

struct Linear {
    lifted: Lifted,
    levels: Levels,
    patience: usize,
    /// How far the tolerances of the programs may have moved their bounds.
    accuracy: f64,
    /// Whether nothing is left below the best design, though the last program has not ended.
    is_unbeatable: bool,
}

impl Search<'_, '_, '_, '_> {
    /// Says whether it has settled the search.
    pub(super) fn search_linear(&mut self) -> Result<bool, Stop> {
        let relaxation = &mut self.relaxation;
        let is_linear = relaxation.model.is_linear();
        let is_wanted =
            relaxation.settings.method == Method::Auto && (is_linear || !relaxation.is_convex);
        if !is_wanted || relaxation.has_intervals() {
            return Ok(false);
        }
        let Some(lifted) = Lifted::of(&mut relaxation.model, &relaxation.stepped) else {
            return Ok(false);
        };
        let Program { columns, inequalities, equalities, .. } = &lifted.program;
        let rows = || inequalities.iter().chain(equalities).chain(&lifted.terms);
        let entries: usize = rows().map(|row| row.entries.len()).sum();
        let free = columns.iter().filter(|column| !column.is_fixed()).count();
        let fits =
            relaxation.settings.limits.check_memory(BYTES_PER_ENTRY * entries as f64).is_ok();
        if !(fits && prefers_linear_search(free, rows().count(), entries)) {
            return Ok(false);
        }
        let is_bounded = self.ranges.iter().all(|range| (range.1 - range.0).is_finite());
        let patience = if is_linear && is_bounded { usize::MAX } else { PATIENCE };
        let mut linear = Linear {
            levels: Levels::of(&lifted),
            lifted,
            patience,
            accuracy: 0.0,
            is_unbeatable: false,
        };
        self.journal.route.push(Stage::Linear);
        self.has_sound_bounds = true;
        let is_settled = self.settle_linear(&mut linear)? && self.has_met_its_bound(&linear);
        if !is_settled {
            (self.closed, self.open, self.has_sound_bounds) =
                (f64::INFINITY, f64::NEG_INFINITY, self.relaxation.is_convex);
        }
        Ok(is_settled)
    }

    /// A design that the program took for better than it is, as by a switch that is nearly off, leaves a gap.
    fn has_met_its_bound(&self, linear: &Linear) -> bool {
        let Some(best) = &self.best else { return self.closed == f64::INFINITY };
        let rounding =
            2.0 * linear.accuracy + self.relaxation.settings.tolerance * best.value.abs();
        (best.value - self.closed) <= self.gap * best.value.abs() + rounding
    }

    fn settle_linear(&mut self, linear: &mut Linear) -> Result<bool, Stop> {
        let Levels { floor, least_cost, is_complete, .. } = linear.levels;
        let has_cost = !linear.lifted.program.cost.entries.is_empty();
        let floor = if is_complete || !has_cost { self.bisect(linear)? } else { Some(floor) };
        let Some(floor) = floor else { return Ok(false) };
        if is_complete {
            return Ok(true);
        }
        let ceiling = if self.best.is_some() { self.cutoff() - least_cost } else { f64::INFINITY };
        let program =
            linear.levels.with_level(&linear.lifted, (floor, ceiling + SLACK * ceiling.abs()));
        self.open = floor + least_cost;
        let end = self.branch(linear, &program, linear.patience, f64::INFINITY)?;
        if linear.is_unbeatable {
            return Ok(true);
        }
        if end.status() == Status::Solved {
            self.closed = self.closed.min(end.bound() - end.accuracy());
        }
        // The best design so far is a point of this program too.
        Ok(end.status() == Status::Solved
            || (end.status() == Status::Infeasible && self.best.is_none()))
    }

    /// Returns a level that no design is below, or none if a program has failed.
    fn bisect(&mut self, linear: &mut Linear) -> Result<Option<f64>, Stop> {
        let (values, is_complete) = (linear.levels.values.clone(), linear.levels.is_complete);
        let (mut floor, least_cost) = (linear.levels.floor, linear.levels.least_cost);
        let first = values.partition_point(|&value| value < floor);
        let mut spans = Vec::from_iter((first < values.len()).then(|| Span {
            first,
            last: values.len() - 1,
            least_cost,
        }));
        let patience = if is_complete { linear.patience } else { SHORT_PATIENCE };
        loop {
            let bound = |span: &Span| {
                span.least_cost + if is_complete { values[span.first] } else { floor }
            };
            spans.sort_by(|a, b| bound(b).total_cmp(&bound(a)));
            let Some(Span { first, last, least_cost }) = spans.pop() else {
                return Ok(Some(floor));
            };
            self.open = bound(&Span { first, last, least_cost });
            let count =
                values[first..=last].partition_point(|&level| !self.is_beaten(level + least_cost));
            if is_complete && first + count <= last {
                self.closed = self.closed.min(values[first + count] + least_cost);
            }
            let Some(last) = (first + count).checked_sub(1).filter(|_| count > 0) else { continue };
            // A low level leaves a small program, so the middle is taken on a logarithmic scale.
            let middle =
                ((((first + 1) * (last + 1)) as f64).sqrt() as usize - 1).clamp(first, last);
            let mut program = linear.levels.held_below(&linear.lifted, values[middle]);
            program.cost.constant += values[first];
            let others =
                if is_complete { spans.last().map_or(f64::INFINITY, bound) } else { self.open };
            let above = values.get(middle + 1).map_or(f64::INFINITY, |level| level + least_cost);
            let end = self.branch(linear, &program, patience, others.min(above))?;
            spans.extend((middle < last).then_some(Span { first: middle + 1, last, least_cost }));
            match (end.status(), end.point()) {
                (Status::Infeasible, _) => floor = floor.max(values[middle]),
                (Status::Solved, Some(point)) => {
                    let (level, least_cost) =
                        (linear.lifted.level(&point), end.bound() - values[first]);
                    let below = values[..middle].partition_point(|&value| value < level);
                    if is_complete {
                        self.closed =
                            self.closed.min(values[below.max(first)] + least_cost - end.accuracy());
                    }
                    spans.extend((below > first).then(|| Span {
                        first,
                        last: below - 1,
                        least_cost,
                    }));
                }
                _ => return Ok((!is_complete).then_some(floor)),
            }
        }
    }

    /// A level just below the best design rounds each term down, which often leaves no room at all.
    fn is_nothing_below(&mut self, linear: &Linear) -> bool {
        let (below, cost) =
            (self.cutoff() - self.gap * self.cutoff().abs(), &linear.lifted.program.cost);
        let is_empty = cost.entries.is_empty() && !linear.levels.is_complete && {
            let program = linear.levels.held_below(&linear.lifted, below - cost.constant);
            Branching::start(&program, self.gap, self.relaxation.settings.deadline).status()
                == Status::Infeasible
        };
        self.closed = if is_empty { self.closed.min(below) } else { self.closed };
        is_empty
    }

    /// Runs one program, and tries each better point that it finds. Nothing outside it does better than `outside`.
    fn branch(
        &mut self,
        linear: &mut Linear,
        program: &Program,
        patience: usize,
        outside: f64,
    ) -> Result<Branching, Stop> {
        let (deadline, limits) =
            (self.relaxation.settings.deadline, self.relaxation.settings.limits);
        let node_bytes =
            BYTES_PER_NODE + (program.columns.len() + program.inequalities.len()) as f64;
        self.check_clock()?;
        let (mut branching, before, mut tried) =
            (Branching::start(program, self.gap, deadline), self.nodes, None);
        let (mut has_dived, mut probed) = (false, f64::INFINITY);
        loop {
            self.nodes = self.nodes.max(before + branching.nodes());
            self.open = self.open.max(outside.min(branching.bound() - branching.accuracy()));
            linear.accuracy = linear.accuracy.max(branching.accuracy());
            let is_long = branching.nodes() > SHORT_PATIENCE && branching.status() == Status::Open;
            let point = match std::mem::replace(&mut tried, branching.cost()) != tried {
                true => branching.point(),
                false
                    if is_long
                        && self.best.is_none()
                        && !std::mem::replace(&mut has_dived, true) =>
                {
                    dive(program, deadline)
                }
                false => None,
            };
            if let Some(point) = point {
                self.try_choice(
                    &linear.lifted.unknowns(&point, self.relaxation.model.layout.visible()),
                    None,
                )?;
            }
            self.report(false)?;
            let has_room = limits.check_memory(node_bytes * branching.nodes() as f64).is_ok();
            if is_long
                && outside == f64::INFINITY
                && std::mem::replace(&mut probed, self.cutoff()) != probed
            {
                linear.is_unbeatable = self.is_nothing_below(linear);
            }
            let is_wide = self.cutoff() - self.open >= WIDE * self.cutoff().abs();
            let is_lost =
                branching.nodes() > patience || (is_long && is_wide && patience < usize::MAX);
            if branching.status() != Status::Open || is_lost || !has_room || linear.is_unbeatable {
                return Ok(branching);
            }
            self.check_clock()?;
            branching = branching.resumed(deadline);
        }
    }
}
