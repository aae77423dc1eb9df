//! The rows that have multipliers, kept in a form that survives resampling the intervals.

use super::layout::Layout;
use std::collections::BTreeMap;

#[derive(Clone, Debug)]
pub(crate) struct Contact {
    /// Its band and its point there, if it has one.
    pub band: Option<usize>,
    pub point: Vec<f64>,
    pub multiplier: f64,
    /// Whether its row is no mere definition of a hidden unknown.
    pub is_written: bool,
    family: usize,
    /// Its item's place in its sample or its family, and its own among that item's rows.
    item: usize,
    piece: usize,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Discretisation {
    /// Heaviest first.
    pub contacts: Vec<Contact>,
}

/// Each row's item, with its place among the rows of that item.
fn pieces(layout: &Layout) -> impl Iterator<Item = (usize, usize)> {
    let mut seen = vec![0; layout.names.items];
    layout.item_of_row.iter().map(move |&item| {
        seen[item as usize] += 1;
        (item as usize, seen[item as usize] - 1)
    })
}

impl Discretisation {
    pub fn of(layout: &Layout, multipliers: &[(usize, f64)]) -> Self {
        Self::moved(layout, multipliers.iter().map(|&(row, y)| (row, y, None)))
    }

    /// The same where a row on a line may come with another position than its sample's.
    pub fn moved(layout: &Layout, rows: impl Iterator<Item = (usize, f64, Option<f64>)>) -> Self {
        let pieces: Vec<_> = pieces(layout).collect();
        let contact = |(row, multiplier, moved): (usize, f64, Option<f64>)| {
            let ((item, piece), bands) = (pieces[row], &layout.bands);
            let (family, place) = (layout.names.family_of(item), layout.sample_of(item));
            let point =
                place.map_or(Vec::new(), |(band, sample)| bands[band].sample(sample).to_vec());
            let items = place
                .map_or(layout.names.items_of(family), |(band, sample)| bands[band].items(sample));
            Contact {
                band: place.map(|place| place.0),
                point: moved.map_or(point, |at| vec![at]),
                multiplier,
                is_written: (row + layout.sides.len())
                    .checked_sub(pieces.len())
                    .is_none_or(|k| layout.sides[k].is_some()),
                family,
                item: item - items.start,
                piece,
            }
        };
        let mut contacts: Vec<Contact> = rows.map(contact).collect();
        contacts.sort_by(|a, b| b.multiplier.abs().total_cmp(&a.multiplier.abs()));
        Self { contacts }
    }

    pub fn in_band(&self, band: usize) -> impl Iterator<Item = &Contact> {
        self.contacts.iter().filter(move |contact| contact.band == Some(band))
    }

    /// The points of a band's contacts, end to end.
    pub fn points(&self, band: usize) -> Vec<f64> {
        self.in_band(band).flat_map(|contact| contact.point.iter().copied()).collect()
    }

    pub fn multipliers_in(&self, layout: &Layout) -> Vec<(usize, f64)> {
        let place = |contact: &Contact| {
            let mut items = match contact.band {
                Some(band) => {
                    let band = layout.bands.get(band)?;
                    // The samples of a line are usually in order.
                    let next = band.points.partition_point(|&at| at < contact.point[0]);
                    let is_next =
                        band.ends.len() == 1 && band.points.get(next) == contact.point.first();
                    let search = || band.samples().position(|sample| sample == contact.point);
                    band.items(is_next.then_some(next).or_else(search)?)
                }
                None => (contact.family < layout.names.families.len())
                    .then(|| layout.names.items_of(contact.family))?,
            };
            Some(((items.nth(contact.item)?, contact.piece), contact.multiplier))
        };
        let mut known = BTreeMap::<_, f64>::new();
        self.contacts
            .iter()
            .filter_map(place)
            .for_each(|(piece, y)| *known.entry(piece).or_default() += y);
        pieces(layout)
            .enumerate()
            .filter_map(|(row, piece)| Some((row, *known.get(&piece)?)))
            .collect()
    }
}
