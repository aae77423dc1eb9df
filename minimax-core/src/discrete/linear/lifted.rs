//! A model as a linear program in whole columns. An unknown with listed values or with tables gets a switch for each step.

use crate::lp::whole::{Affine, Column, Program};
use crate::model::block::Domain;
use crate::model::instance::Model;
use std::collections::BTreeMap;

/// An unknown with more steps than this is not listed.
const MOST_STEPS: f64 = 2048.0;

/// The objective is the greatest of the `terms`, plus the program's cost.
pub(super) struct Lifted {
    pub program: Program,
    pub terms: Vec<Affine>,
    /// For each unknown with switches: the first of those, and its steps.
    switches: BTreeMap<usize, (usize, Vec<f64>)>,
}

impl Lifted {
    /// `stepped` has each stepped unknown with its block.
    pub fn of(model: &mut Model, stepped: &[(usize, usize)]) -> Option<Self> {
        let Model { functions, shape, start, lower, upper, layout, .. } = model;
        let domains: BTreeMap<usize, &Domain> =
            stepped.iter().map(|&(j, k)| (j, &layout.blocks[k].domain)).collect();
        let steps = |j: usize| {
            let domain = domains
                .get(&j)
                .filter(|domain| domain.count((lower[j], upper[j])) <= MOST_STEPS)?;
            let next =
                |&step: &f64| Some(domain.beside(step, true)).filter(|&next| next <= upper[j]);
            Some(Vec::from_iter(std::iter::successors(Some(lower[j]), next)))
        };
        let separated = functions.separated(start, &steps)?;
        let column = |j: usize| Column {
            lower: lower[j],
            upper: upper[j],
            is_whole: domains.contains_key(&j),
        };
        let mut program =
            Program { columns: (0..shape.unknowns).map(column).collect(), ..Program::default() };
        let listed = domains.iter().filter(|one| *one.1 != &Domain::Integer).map(|one| *one.0);
        let mut switches = BTreeMap::new();
        for j in listed.chain(separated.tables.iter().map(|table| table.0)) {
            if let std::collections::btree_map::Entry::Vacant(entry) = switches.entry(j) {
                let (first, steps) = entry.insert((program.columns.len(), steps(j)?));
                program.columns[j] = Column { upper: 0.0, ..Column::BINARY };
                program.columns.resize(*first + steps.len(), Column::BINARY);
                let entries = (*first..program.columns.len()).map(|k| (k, 1.0)).collect();
                program.equalities.push(Affine { entries, constant: -1.0 });
            }
        }
        for (j, values) in &separated.tables {
            for (k, _) in (switches[j].0..).zip(values).filter(|one| !one.1.is_finite()) {
                program.columns[k].upper = 0.0;
            }
        }
        let mut terms = Vec::new();
        for (number, row) in separated.rows.into_iter().enumerate() {
            let mut entries = Vec::with_capacity(row.entries.len());
            for (k, factor) in row.entries {
                let table = k.checked_sub(shape.unknowns).map(|k| &separated.tables[k]);
                let Some((first, steps)) = switches.get(&table.map_or(k, |table| table.0)) else {
                    entries.push((k, factor));
                    continue;
                };
                let values = (*first..).zip(table.map_or(steps, |table| &table.1));
                entries.extend(
                    values.filter(|one| one.1.is_finite()).map(|(k, value)| (k, factor * value)),
                );
            }
            let row = Affine { entries: merged(entries), constant: row.constant }
                .reduced(&program.columns);
            (row.constant.is_finite() && row.entries.iter().all(|entry| entry.1.is_finite()))
                .then_some(())?;
            match number {
                _ if shape.is_term(number) => terms.push(row),
                _ if shape.is_equality(number) => program.equalities.push(row),
                _ => program.inequalities.push(row),
            }
        }
        let mut lifted = Self { program, terms, switches };
        lifted.split_off_cost();
        Some(lifted)
    }

    /// Finds the level in the objective, however it was written: as many terms with a common part, or as one term
    /// with a real unknown that only lies above some rows.
    fn split_off_cost(&mut self) {
        let Self { program, terms, .. } = self;
        if terms.len() > 1 {
            let mut factors = vec![Vec::new(); program.columns.len()];
            terms
                .iter()
                .flat_map(|term| &term.entries)
                .for_each(|&(j, factor)| factors[j].push(factor));
            // Each term may add to the common part of a column, but one alone does so.
            let shared = |(j, all): (usize, &mut Vec<f64>)| {
                all.sort_by(f64::total_cmp);
                let middle = *all.get(all.len() / 2).filter(|_| all.len() == terms.len())?;
                (all.iter().filter(|&&factor| factor != middle).count()
                    <= usize::from(all.len() > 2))
                .then_some((j, middle))
            };
            program.cost.entries = factors.iter_mut().enumerate().filter_map(shared).collect();
            for term in terms.iter_mut().filter(|_| !program.cost.entries.is_empty()) {
                term.entries.extend(program.cost.entries.iter().map(|&(j, factor)| (j, -factor)));
                term.entries = merged(std::mem::take(&mut term.entries));
            }
            return;
        }
        program.cost = terms.remove(0);
        let mut rows_above = vec![Some(0); program.columns.len()];
        for &(j, factor) in program.inequalities.iter().flat_map(|row| &row.entries) {
            rows_above[j] = rows_above[j].map(|count| count + 1).filter(|_| factor < 0.0);
        }
        program
            .equalities
            .iter()
            .flat_map(|row| &row.entries)
            .for_each(|entry| rows_above[entry.0] = None);
        let turned = |j: usize| !program.columns[j].is_whole && rows_above[j] > Some(1);
        let levels = program.cost.entries.iter().filter(|entry| entry.1 > 0.0 && turned(entry.0));
        let Some(&(level, weight)) = levels.max_by_key(|entry| rows_above[entry.0]) else { return };
        let Column { lower, upper, .. } = program.columns[level];
        program.cost.entries.retain(|entry| entry.0 != level);
        program.inequalities.retain_mut(|row| {
            let Some(place) = row.entries.iter().position(|entry| entry.0 == level) else {
                return true;
            };
            let factor = -row.entries.remove(place).1;
            let entries = row.entries.iter().map(|&(j, own)| (j, weight / factor * own)).collect();
            terms.push(Affine { entries, constant: weight / factor * row.constant });
            row.constant -= factor * upper;
            upper.is_finite()
        });
        terms.extend(
            lower.is_finite().then(|| Affine { entries: Vec::new(), constant: weight * lower }),
        );
        let anywhere = 0f64.clamp(lower, upper);
        program.columns[level] = Column { lower: anywhere, upper: anywhere, is_whole: false };
    }

    /// The first `count` unknowns at a point of the program.
    pub fn unknowns(&self, point: &[f64], count: usize) -> Vec<f64> {
        let unknown = |j: usize| match self.switches.get(&j) {
            Some((first, steps)) => {
                steps[crate::linalg::largest(&point[*first..][..steps.len()]).0]
            }
            None if self.program.columns[j].is_whole => point[j].round() + 0.0,
            None => point[j],
        };
        (0..count).map(unknown).collect()
    }

    /// The greatest term at a point.
    pub fn level(&self, point: &[f64]) -> f64 {
        let value =
            |j: usize| if self.program.columns[j].is_whole { point[j].round() } else { point[j] };
        let of = |term: &Affine| {
            term.constant + term.entries.iter().map(|&(j, factor)| factor * value(j)).sum::<f64>()
        };
        self.terms.iter().map(of).fold(f64::NEG_INFINITY, f64::max)
    }
}

/// With each column once, and no zeros.
fn merged(mut entries: Vec<(usize, f64)>) -> Vec<(usize, f64)> {
    entries.sort_by_key(|entry| entry.0);
    entries.dedup_by(|later, first| (later.0 == first.0).then(|| first.1 += later.1).is_some());
    entries.retain(|entry| entry.1 != 0.0);
    entries
}
