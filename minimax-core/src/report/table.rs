//! Each term and row as the user wrote it, at one point.

use crate::error::BestPoint;
use crate::model::instance::Model;
use crate::model::layout::{Caption, Family, Names};
use std::fmt;

#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub names: Names,
    pub records: Vec<Record>,
    pub objective: f64,
    pub violation: f64,
    /// A row that has no finite value.
    pub undefined: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Record {
    pub value: f64,
    /// For an `abs`, the value inside it; otherwise the value.
    pub signed: f64,
    /// For a row, the nearer of its limits. Only plots show it.
    #[cfg_attr(not(feature = "plot"), allow(dead_code))]
    pub limit: f64,
    pub slack: f64,
    pub multiplier: f64,
}

impl Table {
    /// Folds the smooth pieces at the bound problem's start back into the items they came from.
    pub fn at_start(model: &mut Model, multipliers: &[(usize, f64)]) -> Self {
        let values = model.start_values();
        model.place_samples();
        let (shape, layout, sense) = (model.shape, &model.layout, model.layout.sense());
        let level = crate::linalg::largest(&values[..shape.terms]).1;
        let blank = Record {
            value: f64::NAN,
            signed: f64::NAN,
            limit: 0.0,
            slack: f64::INFINITY,
            multiplier: 0.0,
        };
        let mut records = vec![blank; layout.names.items];
        let mut violation = 0.0f64;
        for (row, &value) in values.iter().enumerate() {
            let (written, limit, slack) =
                match row.checked_sub(shape.terms).map(|k| layout.sides[k]) {
                    None => (sense * value, 0.0, level - value),
                    Some(Some(side)) => {
                        (side.sign * value + side.limit, side.limit, -shape.excess(row, value))
                    }
                    Some(None) => continue,
                };
            let record = &mut records[layout.item_of_row[row] as usize];
            let mirrored =
                (written + record.value).abs() <= 1e-9 * written.abs() + 1e-14 * value.abs();
            let first = record.value;
            if slack < record.slack || slack.is_nan() {
                (record.value, record.limit, record.slack) = (written, limit, slack);
            }
            record.signed = if mirrored { first } else { record.value };
            if !shape.is_term(row) && (-slack > violation || slack.is_nan()) {
                violation = -slack;
            }
        }
        for worst in &layout.worst_cases {
            for record in &mut records[layout.names.items_of(worst.family)] {
                record.value = worst.sign * (record.value + model.start[worst.unknown]);
                record.signed = record.value;
            }
        }
        for &(row, y) in multipliers.iter().filter(|&&(row, _)| model.is_written(row)) {
            records[layout.item_of_row[row] as usize].multiplier +=
                if shape.is_term(row) { y } else { -sense * y };
        }
        Self {
            names: layout.names.clone(),
            records,
            objective: sense * level,
            violation,
            undefined: values.iter().position(|value| !value.is_finite()),
        }
    }

    pub fn entry(&self, item: usize) -> Entry<'_> {
        let (family, index) = self.names.get(item);
        Entry { family, index, record: self.records[item] }
    }

    /// The one of these items with the least slack.
    pub fn tightest(&self, items: impl Iterator<Item = usize>) -> Option<usize> {
        items.min_by(|&a, &b| self.records[a].slack.total_cmp(&self.records[b].slack))
    }

    pub fn best_point(&self, x: &[f64]) -> BestPoint {
        BestPoint { x: x.to_vec(), objective: self.objective, violation: self.violation }
    }

    pub fn is_continuous(&self, family: usize) -> bool {
        !self.names.families[family].axes.is_empty()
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
    family: &'a Family,
    index: &'a [f64],
    pub(crate) record: Record,
}

impl<'a> Entry<'a> {
    /// Its label, or its text if it has none.
    pub fn label(&self) -> &'a str {
        self.family.caption.label
    }

    /// The values of its loop variables. A loop over data that are not numbers counts from 0, and a
    /// vector of intervals gives its first coordinate. The indices of an element of a vector or matrix
    /// follow, and then 0 or 1 for the real or imaginary part of a complex equality.
    pub fn index(&self) -> &'a [f64] {
        &self.index[..self.family.counters()]
    }

    /// The label with the index, as in `ripple[w = 0.3]`.
    pub fn name(&self) -> String {
        self.family.name(self.index)
    }

    /// Where in its `interval` this peak is. For a box, the first of [`positions`](Self::positions).
    pub fn position(&self) -> Option<f64> {
        self.positions().first().copied()
    }

    /// This peak's coordinate in each `interval`, in the order written. Empty if there is none.
    pub fn positions(&self) -> &'a [f64] {
        &self.index[self.family.counters()..]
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
