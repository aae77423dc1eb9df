//! Terms and rows that hold over a whole `interval`, by the exchange method: solve on a few
//! points, find where the answer is worst between them, add those points, and solve again.

mod peaks;
mod refine;
mod sampler;

use crate::Error;
use crate::answer::explain::explain;
use crate::answer::solution::{Answer, Seed};
use crate::answer::table::Table;
use crate::driver::halt::Halt;
use crate::driver::journal::Journal;
use crate::driver::{Settings, WarmStart, choice};
use crate::model::instance::Bound;
use crate::model::layout::{Band, Layout};
use crate::model::problem::Sampling;
use crate::solver::Bind;
use peaks::Peak;
use sampler::{Curve, Sampler};
use std::collections::BTreeMap;

const MOST_ROUNDS: usize = 200;
/// After this many rounds no point is dropped any more, which rules out cycling.
const PRUNING_ROUNDS: usize = 8;

/// A row by its family, its loop values and its place among its item's pieces.
type RowName = (usize, Vec<u64>, usize);

/// The points that have multipliers, and the multipliers by a name that survives resampling.
#[derive(Clone, Debug, Default)]
pub(crate) struct Discretisation {
    points: Vec<Vec<f64>>,
    multipliers: BTreeMap<RowName, f64>,
}

impl Discretisation {
    fn of(layout: &Layout, multipliers: &[(usize, f64)]) -> Self {
        let mut binding = vec![false; layout.names.items];
        multipliers.iter().for_each(|&(row, _)| binding[layout.item_of_row[row] as usize] = true);
        let points = |band: &Band| {
            (0..band.samples.len())
                .filter(|&k| band.items(k).any(|item| binding[item]))
                .map(|k| band.samples[k].0)
                .collect()
        };
        let multipliers = multipliers.iter().map(|&(row, y)| (row_name(layout, row), y)).collect();
        Self { points: layout.bands.iter().map(points).collect(), multipliers }
    }

    fn multipliers_in(&self, layout: &Layout) -> Vec<(usize, f64)> {
        (0..layout.item_of_row.len())
            .filter_map(|row| Some((row, *self.multipliers.get(&row_name(layout, row))?)))
            .collect()
    }
}

fn row_name(layout: &Layout, row: usize) -> RowName {
    let item = layout.item_of_row[row];
    let piece =
        layout.item_of_row[..row].iter().rev().take_while(|&&earlier| earlier == item).count();
    let index = layout.names.get(item as usize).1.iter().map(|at| at.to_bits()).collect();
    (layout.names.family_of(item as usize), index, piece)
}

/// `scan` is the problem sampled evenly, at its start.
pub(crate) fn solve<'a>(
    bind: Bind<'_, 'a>,
    mut scan: Bound<'a>,
    seed: Option<&Seed>,
    settings: &Settings,
    journal: &mut Journal,
) -> Result<Answer, Error> {
    let visible = scan.layout.visible();
    let first_start = scan.start[..visible].to_vec();
    let mut sampler = Sampler::new(bind, settings, &scan);
    let mut last = seed.map(|seed| seed.discretisation.clone()).unwrap_or_default();
    let mut range = seed.map(|seed| seed.warm.range[..visible].to_vec()).unwrap_or_default();
    let mut base = coarse_points(&scan);
    let mut added = last.points.clone();
    added.resize(base.len(), Vec::new());
    let (mut x, mut on_whole_grid, mut poles) = (first_start.clone(), false, Vec::new());
    for round in 0.. {
        let points = scan
            .layout
            .bands
            .iter()
            .zip(&base)
            .zip(&added)
            .map(|((band, base), added)| merge(band, base, added));
        let mut bound = sampler.bind(Sampling::At(points.collect()), &x)?;
        let warm = WarmStart { multipliers: last.multipliers_in(&bound.layout), range };
        let mut outcome = choice::solve(&mut bound, &warm, settings, journal)?;
        range = outcome.warm.range[..visible].to_vec();
        if round == MOST_ROUNDS && outcome.end.is_ok() {
            outcome.end = Err(Halt::Stalled);
        }
        match &outcome.end {
            Ok(()) => {}
            // Few points can leave the problem unbounded, or let a pole in between them.
            Err(
                Halt::Stalled
                | Halt::Unbounded(_)
                | Halt::Drifting(_)
                | Halt::NoValue(_)
                | Halt::NoSlope(_)
                | Halt::Undefined(_),
            ) if !on_whole_grid && round < MOST_ROUNDS => {
                base = scan
                    .layout
                    .bands
                    .iter()
                    .map(|band| band.samples.iter().map(|sample| sample.0).collect())
                    .collect();
                (x, last, range, on_whole_grid) =
                    (first_start.clone(), Discretisation::default(), Vec::new(), true);
                continue;
            }
            Err(halt) => {
                let mut error = explain(halt, &outcome, &mut bound, &journal.history);
                scan.start_from(&outcome.x[..visible]);
                if let (Some(best), table) = (&mut error.0.best, Table::at_start(&mut scan, &[])) {
                    (best.objective, best.violation) = (table.objective, table.violation);
                }
                return Err(error);
            }
        }
        x = outcome.x[..visible].to_vec();
        last = Discretisation::of(&bound.layout, &outcome.warm.multipliers);
        bound.start_from(&x);
        let level = crate::linalg::largest(&bound.start_values()[..bound.shape.terms]).1;
        let reached = sampler::curves(&mut bound);

        scan.start_from(&x);
        let curves = sampler::curves(&mut scan);
        let ceilings: Vec<Ceiling> = curves
            .iter()
            .zip(&reached)
            .map(|(curve, reached)| {
                Ceiling::new(curve, reached, level, outcome.allowance, settings.tolerance)
            })
            .collect();
        let breaks = |peaks: &[Vec<Peak>]| {
            peaks
                .iter()
                .zip(&ceilings)
                .any(|(peaks, ceiling)| peaks.iter().any(|peak| ceiling.is_broken_by(peak.height)))
        };
        // While the even samples alone show a breach, their peaks are good enough to add.
        let mut found: Vec<Vec<Peak>> = curves.iter().map(peaks::on_samples).collect();
        if !breaks(&found) {
            let allowances: Vec<f64> = ceilings.iter().map(|ceiling| ceiling.allowance).collect();
            found = peaks::search(&mut sampler, &curves, &last.points, &allowances, &x)?;
            poles.extend(peaks::poles(&mut sampler, &curves, &found, &x)?);
        }
        // A pole that depends on the unknowns moves away once it is among the points.
        if let Some(&(band, at)) = poles.iter().find(|(band, at)| last.points[*band].contains(at))
            && let Some(row) = reached[band].row_at(at)
        {
            return Err(explain(&Halt::Pole(row), &outcome, &mut bound, &journal.history));
        }
        if !breaks(&found) {
            let at_peaks =
                found.iter().map(|peaks| peaks.iter().map(|peak| peak.at).collect()).collect();
            let mut at_peaks = sampler.bind(Sampling::At(at_peaks), &x)?;

            let bands = bound.layout.bands.clone();
            let mut answer = Answer::new(bound, outcome, journal);
            answer.table = table_of_peaks(&mut at_peaks, &answer.table, &bands);
            answer.scan = cfg!(feature = "plot").then(|| Table::at_start(&mut scan, &[]));
            answer.seed.discretisation = last;
            return Ok(answer);
        }
        if round < PRUNING_ROUNDS {
            added.clone_from(&last.points);
        }
        for ((added, peaks), ceiling) in added.iter_mut().zip(&found).zip(&ceilings) {
            added.extend(
                peaks
                    .iter()
                    .filter(|peak| ceiling.is_broken_by(peak.height))
                    .flat_map(Peak::points_to_add),
            );
        }
    }
    unreachable!("the last round ends in an error")
}

/// The most that one band's curve may reach.
struct Ceiling {
    level: f64,
    allowance: f64,
}

impl Ceiling {
    /// `reached` is the curve at the points solved on, which the check has passed.
    fn new(
        curve: &Curve,
        reached: &Curve,
        objective: f64,
        objective_allowance: f64,
        tolerance: f64,
    ) -> Self {
        if curve.is_term {
            return Self { level: objective, allowance: objective_allowance };
        }
        let size = crate::linalg::max_abs(&reached.heights).max(curve.limit.abs());
        let level = crate::linalg::largest(&reached.heights).1.max(0.0);
        Self { level, allowance: 0.5 * tolerance * size.min(1.0) + 100.0 * f64::EPSILON * size }
    }

    fn is_broken_by(&self, height: f64) -> bool {
        height > self.level + self.allowance
    }
}

/// Enough even points to pin the unknowns down, shared among the bands.
fn coarse_points(scan: &Bound) -> Vec<Vec<f64>> {
    let bands = &scan.layout.bands;
    let wanted = (2 * scan.layout.visible() / bands.len()).max(32);
    let pick = |band: &Band| {
        let cells = band.samples.len() - 1;
        let count = wanted.min(cells).max(1);
        (0..=count).map(|k| band.samples[k * cells / count].0).collect()
    };
    bands.iter().map(pick).collect()
}

fn merge(band: &Band, base: &[f64], added: &[f64]) -> Vec<f64> {
    let (lo, hi) = (band.samples[0].0, band.samples[band.samples.len() - 1].0);
    let mut points: Vec<f64> = base.iter().chain(added).map(|at| at.clamp(lo, hi)).collect();
    points.sort_by(f64::total_cmp);
    points.dedup();
    points
}

/// The table at the peaks, each with the multipliers of the points solved on that are nearest.
fn table_of_peaks(at_peaks: &mut Bound, solved: &Table, solved_bands: &[Band]) -> Table {
    let mut table = Table::at_start(at_peaks, &[]);
    for family in (0..table.continuous.len()).filter(|&family| solved.continuous[family].is_none())
    {
        for (to, from) in table.names.items_of(family).zip(solved.names.items_of(family)) {
            table.records[to].multiplier = solved.records[from].multiplier;
        }
    }
    for (peaks, band) in at_peaks.layout.bands.iter().zip(solved_bands) {
        for k in (0..band.samples.len())
            .filter(|&k| band.items(k).any(|item| solved.records[item].multiplier != 0.0))
        {
            let distance = |peak: &usize| (peaks.samples[*peak].0 - band.samples[k].0).abs();
            let Some(nearest) =
                (0..peaks.samples.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)))
            else {
                continue;
            };
            for (to, from) in peaks.items(nearest).zip(band.items(k)) {
                table.records[to].multiplier += solved.records[from].multiplier;
            }
        }
    }
    table
}
