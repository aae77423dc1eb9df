//! What a level above the terms rules out. A switch that alone lifts a term past the level must be off.

use super::lifted::Lifted;
use crate::iterate::VALUE_ROUNDING;
use crate::lp::whole::{Affine, Column, Program};
use std::collections::BTreeMap;

/// Coefficients have a common step if they are whole multiples of it to this share of the largest.
const ON_LATTICE: f64 = 1e-12;
/// A finer step than this share of the largest would round no bound to any effect.
const FINEST_STEP: f64 = 1e-6;

/// Switches of which at most one is on, or exactly one.
struct Group {
    size: usize,
    is_exact: bool,
}

struct Groups {
    all: Vec<Group>,
    of_column: Vec<Vec<usize>>,
}

/// A row as a sum of parts, each of which is at most one switch of a group.
struct Parts {
    least: f64,
    /// The row's least value while each of its switches is on.
    switched: Vec<(usize, f64)>,
    /// If it is one part alone: its value with none of its switches on, if that can be.
    only: Option<Option<f64>>,
}

impl Groups {
    fn of(program: &Program) -> Self {
        let mut groups =
            Self { all: Vec::new(), of_column: vec![Vec::new(); program.columns.len()] };
        let rows = program.equalities.iter().map(|row| (row, true));
        for (row, is_exact) in rows.chain(program.inequalities.iter().map(|row| (row, false))) {
            let is_member = |&(j, factor): &(usize, f64)| {
                factor == -row.constant
                    && program.columns[j].upper <= 1.0
                    && program.columns[j].is_whole
                    && program.columns[j].lower == 0.0
            };
            if (is_exact || row.constant < 0.0) && row.entries.iter().all(is_member) {
                let members =
                    row.entries.iter().filter(|entry| program.columns[entry.0].is_binary());
                members.clone().for_each(|entry| groups.of_column[entry.0].push(groups.all.len()));
                groups.all.push(Group { size: members.count(), is_exact });
            }
        }
        groups
    }

    /// Each switch counts in that of its groups which has the most of the row.
    fn parts(&self, row: &Affine, columns: &[Column]) -> Parts {
        let mut shares = BTreeMap::<usize, usize>::new();
        row.entries
            .iter()
            .flat_map(|entry| &self.of_column[entry.0])
            .for_each(|&group| *shares.entry(group).or_default() += 1);
        let (mut parts, mut rest) =
            (BTreeMap::<usize, Vec<(usize, f64)>>::new(), Affine::default());
        for &(j, factor) in &row.entries {
            let group = self.of_column[j].iter().max_by_key(|group| shares[group]);
            match columns[j].is_binary() {
                true => parts
                    .entry(group.copied().unwrap_or(self.all.len() + j))
                    .or_default()
                    .push((j, factor)),
                false => rest.entries.push((j, factor)),
            }
        }
        let may_be_off = |group: usize| {
            self.all.get(group).is_none_or(|own| !own.is_exact || parts[&group].len() < own.size)
        };
        let least_of = |group: usize| {
            parts[&group]
                .iter()
                .map(|entry| entry.1)
                .fold(if may_be_off(group) { 0.0 } else { f64::INFINITY }, f64::min)
        };
        let base = row.constant + rest.span(columns).0;
        let all: f64 = parts.keys().map(|&group| least_of(group)).sum();
        let mut switched = Vec::with_capacity(row.entries.len());
        for (&group, members) in &parts {
            let others = all - least_of(group);
            switched.extend(members.iter().map(|&(j, factor)| (j, base + others + factor)));
        }
        let is_one_part = rest.entries.is_empty() && parts.len() <= 1;
        let off = parts.keys().all(|&group| may_be_off(group)).then_some(base);
        Parts { least: base + all, switched, only: is_one_part.then_some(off) }
    }
}

pub(super) struct Levels {
    /// For each column, the least level at which it can be on.
    needed: Vec<f64>,
    /// The values at which that changes, in order and each once.
    pub values: Vec<f64>,
    /// No design has a lower level, or a lower cost beside it.
    pub floor: f64,
    pub least_cost: f64,
    /// Whether every design's level is one of the values.
    pub is_complete: bool,
    /// For each term, the level from which its switches alone keep it below.
    kept_from: Vec<f64>,
}

impl Levels {
    pub fn of(lifted: &Lifted) -> Self {
        let Lifted { program, terms, .. } = lifted;
        let (groups, columns) = (Groups::of(program), &program.columns);
        let mut needed = vec![f64::NEG_INFINITY; columns.len()];
        for row in program.inequalities.iter().filter(|row| row.entries.len() > 2) {
            let parts = groups.parts(row, columns);
            let size =
                row.entries.iter().map(|entry| entry.1.abs()).sum::<f64>() + parts.least.abs();
            let too_high = parts.switched.iter().filter(|one| one.1 > VALUE_ROUNDING * size);
            too_high.for_each(|one| needed[one.0] = f64::INFINITY);
        }
        let (mut values, mut kept_from, mut floor) = (Vec::new(), Vec::new(), f64::NEG_INFINITY);
        for term in terms {
            let Parts { least, switched, only } = groups.parts(term, columns);
            switched.iter().for_each(|&(j, value)| needed[j] = needed[j].max(value));
            values.extend(switched.iter().map(|one| one.1).chain(only.flatten()));
            kept_from.push(only.map_or(f64::INFINITY, |off| off.unwrap_or(f64::NEG_INFINITY)));
            floor = floor.max(least);
        }
        values.retain(|value| value.is_finite());
        values.sort_by(f64::total_cmp);
        values.dedup();
        let is_complete = !terms.is_empty() && !kept_from.contains(&f64::INFINITY);
        Self {
            needed,
            values,
            floor,
            least_cost: groups.parts(&program.cost, columns).least,
            is_complete,
            kept_from,
        }
    }

    fn without_switches_above(&self, lifted: &Lifted, level: f64) -> Program {
        let mut program = lifted.program.clone();
        for (column, &needed) in program.columns.iter_mut().zip(&self.needed) {
            if needed > level || needed == f64::INFINITY {
                column.upper = 0.0;
            }
        }
        program
    }

    /// The least cost with no term above this level.
    pub fn held_below(&self, lifted: &Lifted, level: f64) -> Program {
        let mut program = self.without_switches_above(lifted, level);
        let open = lifted.terms.iter().zip(&self.kept_from).filter(|one| *one.1 > level);
        for (term, _) in open {
            // A term that moves in steps of its own has only the whole ones below the level.
            let room = level - term.constant;
            let step = common_step(std::slice::from_ref(term), &program.columns);
            let room =
                step.map_or(room, |step| step * (room / step + ON_LATTICE / FINEST_STEP).floor());
            program.inequalities.push(Affine { constant: -room, ..term.clone() });
        }
        program
    }

    /// The whole model, with its level as one more column between these ends.
    pub fn with_level(&self, lifted: &Lifted, (lower, upper): (f64, f64)) -> Program {
        let (mut program, column) =
            (self.without_switches_above(lifted, upper), lifted.program.columns.len());
        let Some(first) = lifted.terms.first() else { return program };
        let step = common_step(&lifted.terms, &program.columns);
        let (unit, origin) = step.map_or((1.0, 0.0), |step| (step, first.constant));
        let [lower, upper] = [lower, upper].map(|end| (end - origin) / unit);
        program.columns.push(match step {
            Some(_) => {
                Column { lower: (lower - 0.5).ceil(), upper: (upper + 0.5).floor(), is_whole: true }
            }
            None => Column { lower, upper: upper.max(lower), ..Column::FREE },
        });
        for term in &lifted.terms {
            let entries = term.entries.iter().copied().chain([(column, -unit)]).collect();
            program.inequalities.push(Affine { entries, constant: term.constant - origin });
        }
        program.cost.entries.push((column, unit));
        program.cost.constant += origin;
        program
    }
}

/// A step that the level can only move by, which lets the search round its bounds up.
fn common_step(terms: &[Affine], columns: &[Column]) -> Option<f64> {
    let entries = || terms.iter().flat_map(|term| &term.entries);
    entries().all(|entry| columns[entry.0].is_whole).then_some(())?;
    let offsets = terms.iter().map(|term| term.constant - terms[0].constant);
    let sizes: Vec<f64> = entries().map(|entry| entry.1).chain(offsets).map(f64::abs).collect();
    let (largest, mut step) = (crate::linalg::max_abs(&sizes), 0.0);
    for &size in &sizes {
        let mut other = size;
        while other > 0.5 * FINEST_STEP * largest {
            (step, other) = (other, (step - other * f64::round(step / other)).abs());
        }
    }
    // Euclid's remainders gather rounding, which one division takes out.
    let step = largest / (largest / step).round();
    sizes
        .iter()
        .all(|size| (size - step * (size / step).round()).abs() <= ON_LATTICE * largest)
        .then_some(step)
}
