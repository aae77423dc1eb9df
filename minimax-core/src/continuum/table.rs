//! The answer's table, with an entry at each peak.

use crate::model::instance::Model;
use crate::model::layout::Band;
use crate::report::table::Table;

/// The table at the peaks, each with the multipliers of the points solved on that are nearest.
pub(super) fn table_of_peaks(at_peaks: &mut Model, solved: &Table, solved_bands: &[Band]) -> Table {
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
