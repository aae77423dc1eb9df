//! The points of the intervals that have multipliers, kept in a form that survives resampling.

use super::layout::Layout;
use std::collections::BTreeMap;

/// A row by its family, the bits of its loop values, and its place among its item's pieces.
type RowName = (usize, Vec<u64>, usize);

#[derive(Clone, Debug)]
struct Active {
    name: RowName,
    multiplier: f64,
    /// Its band, and which of its loop values is the position there.
    band: Option<(usize, usize)>,
}

impl Active {
    fn position_in(&self, band: usize) -> Option<f64> {
        let (_, place) = self.band.filter(|&(own, _)| own == band)?;
        Some(f64::from_bits(self.name.1[place]))
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Discretisation {
    /// Heaviest first.
    active: Vec<Active>,
}

impl Discretisation {
    pub fn of(layout: &Layout, multipliers: &[(usize, f64)]) -> Self {
        let active = |&(row, multiplier): &(usize, f64)| {
            let item = layout.item_of_row[row] as usize;
            let band = layout.bands.partition_point(|band| band.end_item <= item);
            let first = layout.bands.get(band).and_then(|band| band.samples.first());
            let band =
                first.filter(|first| first.1 <= item).map(|_| (band, layout.bands[band].position));
            Active { name: row_name(layout, row), multiplier, band }
        };
        let mut active: Vec<Active> = multipliers.iter().map(active).collect();
        active.sort_by(|a, b| b.multiplier.abs().total_cmp(&a.multiplier.abs()));
        Self { active }
    }

    pub fn len(&self) -> usize {
        self.active.len()
    }

    pub fn points(&self, band: usize) -> impl Iterator<Item = f64> {
        self.active.iter().filter_map(move |active| active.position_in(band))
    }

    /// Hands each multiplier to the top of the peak that it stands on, as Remez's algorithm would.
    /// That is only a guess at the next active set, but it saves most of the pivots. Each peak is
    /// its highest known point and its likely top.
    pub fn move_to(&mut self, band: usize, peaks: &[(f64, f64)]) {
        let mut taken = vec![None; peaks.len()];
        for active in &mut self.active {
            let (Some(at), Some((_, place))) = (active.position_in(band), active.band) else {
                continue;
            };
            let next = peaks.partition_point(|peak| peak.0 < at);
            let distance = |&k: &usize| (peaks[k].0 - at).abs();
            let beside = next.saturating_sub(1)..peaks.len().min(next + 1);
            if let Some(k) = beside.min_by(|a, b| distance(a).total_cmp(&distance(b)))
                && *taken[k].get_or_insert(at) == at
            {
                active.name.1[place] = peaks[k].1.to_bits();
            }
        }
    }

    pub fn multipliers_in(&self, layout: &Layout) -> Vec<(usize, f64)> {
        let known: BTreeMap<&RowName, f64> =
            self.active.iter().map(|active| (&active.name, active.multiplier)).collect();
        let rows = if known.is_empty() { 0 } else { layout.item_of_row.len() };
        (0..rows).filter_map(|row| Some((row, *known.get(&row_name(layout, row))?))).collect()
    }
}

fn row_name(layout: &Layout, row: usize) -> RowName {
    let item = layout.item_of_row[row];
    let piece =
        layout.item_of_row[..row].iter().rev().take_while(|&&earlier| earlier == item).count();
    let index = layout.names.get(item as usize).1.iter().map(|at| at.to_bits()).collect();
    (layout.names.family_of(item as usize), index, piece)
}
