//! Each term and row as the user wrote it, at one point.

use super::lookup::Lookup;
use crate::error::BestPoint;
use crate::model::instance::Model;
use crate::model::layout::{Caption, Family, Names};
use crate::model::purpose::Objective;
use std::fmt;
use std::sync::OnceLock;

#[derive(Clone, Debug)]
pub(crate) struct Table {
    pub names: Names,
    pub records: Vec<Record>,
    pub objective: f64,
    /// With priorities, the value of each in the sense written.
    pub objectives: Vec<f64>,
    pub violation: f64,
    /// A row that has no finite value.
    pub undefined: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Record {
    pub value: f64,
    /// For an `abs`, the value inside it; otherwise the value.
    pub signed: f64,
    /// Whether it is only that `abs` times a factor.
    #[cfg_attr(not(feature = "plot"), allow(dead_code))]
    pub is_magnitude: bool,
    /// For a row, the nearer of its limits. Only plots show it.
    #[cfg_attr(not(feature = "plot"), allow(dead_code))]
    pub limit: f64,
    /// The other, or the same if it has only one.
    #[cfg_attr(not(feature = "plot"), allow(dead_code))]
    pub far_limit: f64,
    pub slack: f64,
    pub multiplier: f64,
}

impl Table {
    /// Folds the smooth pieces at the bound problem's start back into the items they came from.
    pub fn at_start(model: &mut Model, multipliers: &[(usize, f64)]) -> Self {
        let values = model.start_values();
        let watched = model.functions.watched(&model.start);
        model.place_samples(&watched);
        let (shape, layout, sense) = (model.shape, &model.layout, model.layout.sense());
        let level = crate::linalg::largest(&values[..shape.terms]).1;
        let blank = Record {
            value: f64::NAN,
            signed: f64::NAN,
            is_magnitude: false,
            limit: 0.0,
            far_limit: f64::NAN,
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
            let is_nearer = slack < record.slack || slack.is_nan();
            record.far_limit =
                if is_nearer && !record.far_limit.is_nan() { record.limit } else { limit };
            if is_nearer {
                (record.value, record.limit, record.slack) = (written, limit, slack);
            }
            record.signed = record.value;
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
        for inside in &layout.insides {
            let record = &mut records[inside.item as usize];
            (record.signed, record.is_magnitude) =
                (watched[inside.formula as usize], inside.is_bare);
        }
        for &(row, y) in multipliers.iter().filter(|&&(row, _)| model.is_written(row)) {
            records[layout.item_of_row[row] as usize].multiplier +=
                if shape.is_term(row) { y } else { -sense * y };
        }
        Self {
            names: layout.names.clone(),
            records,
            objective: sense * level,
            objectives: Vec::new(),
            violation,
            undefined: values.iter().position(|value| !value.is_finite()),
        }
    }

    /// Shows as terms again what an outer loop had bound as rows. The first objective is then the table's.
    pub fn restore(&mut self, objectives: &[Objective]) {
        for objective in objectives {
            let families = objective.families.clone();
            let items = self.names.items_of(families.start).start
                ..self.names.items_of(families.end - 1).end;
            let worst = self.records[items.clone()]
                .iter()
                .map(|record| objective.sense() * record.value)
                .fold(f64::NEG_INFINITY, f64::max);
            self.records[items]
                .iter_mut()
                .for_each(|record| record.slack = worst - objective.sense() * record.value);
            self.names.families[families]
                .iter_mut()
                .for_each(|family| family.caption.is_term = true);
            self.objectives.push(objective.sense() * worst);
        }
        self.objective = self.objectives.first().copied().unwrap_or(self.objective);
        self.violation =
            self.entries(|_, caption| !caption.is_term).map(|row| -row.slack()).fold(0.0, f64::max)
                + 0.0;
    }

    pub fn objectives(&self) -> &[f64] {
        if self.objectives.is_empty() {
            std::slice::from_ref(&self.objective)
        } else {
            &self.objectives
        }
    }

    pub fn terms(&self) -> impl Iterator<Item = Entry<'_>> {
        self.entries(|_, caption| caption.is_term)
    }

    pub fn rows(&self) -> impl Iterator<Item = Entry<'_>> {
        self.entries(|family, caption| !caption.is_term && !self.names.is_inner(family))
    }

    pub fn peaks(&self) -> impl Iterator<Item = Entry<'_>> {
        self.entries(|family, _| self.is_continuous(family))
    }

    pub fn worst(&self, label: &str) -> Option<Entry<'_>> {
        let families = (0..self.names.families.len())
            .filter(|&family| self.names.families[family].caption.label == label);
        self.tightest(families.flat_map(|family| self.names.items_of(family)))
            .map(|item| self.entry(item))
    }

    /// The term or row with this label and these values of its loop variables.
    pub fn find(
        &self,
        lookup: &OnceLock<Lookup>,
        is_term: bool,
        label: &str,
        index: &[f64],
    ) -> Option<Entry<'_>> {
        let lookup = lookup.get_or_init(|| Lookup::new(&self.names));
        let captions = self.names.families.iter().map(|family| family.caption).enumerate();
        let mut families =
            captions.filter(|(_, caption)| caption.is_term == is_term && caption.label == label);
        families
            .find_map(|(family, _)| lookup.find(&self.names, family, index))
            .map(|item| self.entry(item))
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

    /// The number inside the `abs` of a term or row that has one, such as a residual with its sign. Otherwise it is
    /// the [`value`](Self::value).
    pub fn signed(&self) -> f64 {
        self.record.signed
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
