//! Each term and row as the user wrote it, at one point.

use crate::model::instance::Model;
use crate::model::layout::{Caption, Names};
use std::fmt;

#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub names: Names,
    pub records: Vec<Record>,
    /// For a family over an interval, which of its loop variables runs over it.
    pub continuous: Vec<Option<usize>>,
    pub objective: f64,
    pub violation: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Record {
    pub value: f64,
    /// For an `abs`, the value inside it; otherwise the value.
    pub signed: f64,
    pub slack: f64,
    pub multiplier: f64,
}

impl Table {
    /// Folds the smooth pieces at the bound problem's start back into the items they came from.
    pub fn at_start(model: &mut Model, multipliers: &[(usize, f64)]) -> Self {
        let values = model.start_values();
        let (shape, layout, sense) = (model.shape, &model.layout, model.layout.sense());
        let level = crate::linalg::largest(&values[..shape.terms]).1;
        let blank =
            Record { value: f64::NAN, signed: f64::NAN, slack: f64::INFINITY, multiplier: 0.0 };
        let mut records = vec![blank; layout.names.items];
        let mut violation = 0.0f64;
        for (row, &value) in values.iter().enumerate() {
            let (written, slack) = match row.checked_sub(shape.terms).map(|k| layout.sides[k]) {
                None => (sense * value, level - value),
                Some(Some(side)) => (side.sign * value + side.limit, -shape.excess(row, value)),
                Some(None) => continue,
            };
            let record = &mut records[layout.item_of_row[row] as usize];
            let mirrored =
                (written + record.value).abs() <= 1e-9 * written.abs() + 1e-14 * value.abs();
            let first = record.value;
            if slack < record.slack || slack.is_nan() {
                (record.value, record.slack) = (written, slack);
            }
            record.signed = if mirrored { first } else { record.value };
            if !shape.is_term(row) && (-slack > violation || slack.is_nan()) {
                violation = -slack;
            }
        }
        for &(row, y) in multipliers.iter().filter(|&&(row, _)| model.is_written(row)) {
            records[layout.item_of_row[row] as usize].multiplier +=
                if shape.is_term(row) { y } else { -sense * y };
        }
        let mut continuous = vec![None; layout.names.families.len()];
        for band in layout
            .bands
            .iter()
            .filter(|band| band.samples.first().is_some_and(|first| first.1 < band.end_item))
        {
            continuous[layout.names.family_of(band.samples[0].1)] = Some(band.position);
        }
        Self {
            names: layout.names.clone(),
            records,
            continuous,
            objective: sense * level,
            violation,
        }
    }

    pub fn entry(&self, item: usize) -> Entry<'_> {
        let (caption, index) = self.names.get(item);
        let position = self.continuous[self.names.family_of(item)].map(|k| index[k]);
        Entry { caption, index, position, record: self.records[item] }
    }

    /// The entries of the families that `wanted` picks by number and caption.
    pub fn entries(
        &self,
        wanted: impl Fn(usize, &Caption) -> bool,
    ) -> impl Iterator<Item = Entry<'_>> {
        let families = (0..self.names.families.len())
            .filter(move |&k| wanted(k, &self.names.families[k].caption));
        families.flat_map(|family| self.names.items_of(family)).map(|item| self.entry(item))
    }
}

/// One term or row at the answer. For an `interval` there is one at each peak.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub(crate) caption: &'a Caption,
    index: &'a [f64],
    position: Option<f64>,
    pub(crate) record: Record,
}

impl<'a> Entry<'a> {
    /// Its label, or its text if it has none.
    pub fn label(&self) -> &'a str {
        self.caption.label
    }

    /// The values of its loop variables. A loop over data that are not numbers counts from 0.
    pub fn index(&self) -> &'a [f64] {
        self.index
    }

    /// The label with the index, as in `ripple[w = 0.3]`.
    pub fn name(&self) -> String {
        self.caption.name(self.index)
    }

    /// Where in its `interval` this peak is.
    pub fn position(&self) -> Option<f64> {
        self.position
    }

    /// A term's value. For a row, the side that has the unknowns, or left less right if both have.
    pub fn value(&self) -> f64 {
        self.record.value
    }

    /// How far a term is from the worst case, or a row from its nearer limit.
    pub fn slack(&self) -> f64 {
        self.record.slack
    }

    /// For a row: the change in the optimum for each unit by which its limit is eased. That is
    /// negative when minimising and positive when maximising. An equality is eased by raising its
    /// constant side, or its right side if neither is constant.
    ///
    /// For a term: the change in the optimum for each unit added to it. These add up to 1.
    pub fn multiplier(&self) -> f64 {
        self.record.multiplier
    }

    /// Whether it holds the optimum back, that is, has a multiplier.
    pub fn is_binding(&self) -> bool {
        self.record.multiplier != 0.0
    }
}

impl fmt::Debug for Entry<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Record { value, slack, multiplier, .. } = &self.record;
        f.debug_struct(&self.name())
            .field("value", value)
            .field("slack", slack)
            .field("multiplier", multiplier)
            .finish()
    }
}
