//! The user's names for unknowns and rows.

use crate::format::Number;
use std::fmt::Write;
use std::ops::Range;

/// How many unknowns and rows there are. Rows run: terms, inequalities, equalities, bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    /// Unknowns, hidden ones included.
    pub unknowns: usize,
    /// Smooth pieces of the objective.
    pub terms: usize,
    /// Rows that must be at most zero.
    pub inequalities: usize,
    /// Rows that must be zero.
    pub equalities: usize,
    /// Finite bounds. They count as rows only while solving.
    pub bounds: usize,
}

impl Shape {
    pub(crate) fn rows(self) -> usize {
        self.first_equality() + self.equalities
    }

    pub(crate) fn rows_and_bounds(self) -> usize {
        self.rows() + self.bounds
    }

    pub(crate) fn equality_rows(self) -> Range<usize> {
        self.first_equality()..self.rows()
    }

    pub(crate) fn bound_rows(self) -> Range<usize> {
        self.rows()..self.rows_and_bounds()
    }

    /// The terms, inequalities and bounds, whose multipliers may not be negative.
    pub(crate) fn one_sided(self) -> impl Iterator<Item = usize> + Clone {
        (0..self.first_equality()).chain(self.bound_rows())
    }

    pub(crate) fn is_bound(self, row: usize) -> bool {
        row >= self.rows()
    }

    pub(crate) fn first_equality(self) -> usize {
        self.terms + self.inequalities
    }

    pub(crate) fn constraints(self) -> Range<usize> {
        self.terms..self.rows()
    }

    pub(crate) fn is_term(self, row: usize) -> bool {
        row < self.terms
    }

    pub(crate) fn is_equality(self, row: usize) -> bool {
        self.equality_rows().contains(&row)
    }

    /// By how much a constraint with this value is broken; negative when it has slack.
    pub(crate) fn excess(self, row: usize, value: f64) -> f64 {
        if self.is_equality(row) { value.abs() } else { value }
    }
}

/// One declared unknown: a number, a vector or a matrix.
#[derive(Clone, Debug)]
pub struct Block {
    /// Its name in the model.
    pub name: &'static str,
    /// Its sizes; none for a number.
    pub shape: Vec<usize>,
    /// Where it starts among all unknowns.
    pub first: usize,
}

impl Block {
    pub(crate) fn len(&self) -> usize {
        self.shape.iter().product()
    }

    /// Its values among all the unknowns `x`, as text.
    pub(crate) fn describe(&self, x: &[f64]) -> String {
        crate::format::nested(&x[self.first..][..self.len()], &self.shape)
    }

    /// The name of its element number `offset`, counted row by row.
    pub fn element_name(&self, offset: usize) -> String {
        let mut name = self.name.to_string();
        let mut stride = self.len();
        for &size in &self.shape {
            stride /= size;
            let _ = write!(name, "[{}]", offset / stride % size);
        }
        name
    }
}

/// A term or row as written, with the variables of its `for` clauses.
#[derive(Clone, Copy, Debug)]
pub struct Caption {
    /// The user's label, or else the formula's text.
    pub label: &'static str,
    /// The loop variables.
    pub loops: &'static [&'static str],
    /// Whether it is a term of the objective.
    pub is_term: bool,
}

impl Caption {
    /// The label with the loop variables' values, as in `ripple[w = 0.3]`.
    pub fn name(&self, index: &[f64]) -> String {
        let parts =
            self.loops.iter().zip(index).map(|(name, &at)| format!("{name} = {}", Number(at)));
        let parts = parts.collect::<Vec<_>>().join(", ");
        match (parts.is_empty(), self.label.contains(' ')) {
            (true, _) => self.label.to_string(),
            (false, true) => format!("{} [{parts}]", self.label),
            (false, false) => format!("{}[{parts}]", self.label),
        }
    }

    /// The same for a sentence, as in ``term `ripple[w = 0.3]` ``.
    pub fn mention(&self, index: &[f64]) -> String {
        format!("{} `{}`", if self.is_term { "term" } else { "row" }, self.name(index))
    }
}

/// The items that one written term or row gives: one for each turn of its loops.
#[derive(Clone, Copy, Debug)]
pub struct Family {
    /// What it is called.
    pub caption: Caption,
    /// The number of its first item.
    pub first_item: usize,
    /// Where its items' loop values start in [`Names::indices`].
    pub first_index: usize,
}

/// Recovers what the user wrote from a constraint: the written side is `sign * row + limit`.
#[derive(Clone, Copy, Debug)]
pub struct Side {
    /// 1 or -1.
    pub sign: f64,
    /// The constant on the other side, or 0 if that side has unknowns too.
    pub limit: f64,
}

/// One `interval`, at one turn of the clauses around it.
#[derive(Clone, Debug)]
pub struct Band {
    /// Each sample's position, and the number of its first item.
    pub samples: Vec<(f64, usize)>,
    /// One past the last item.
    pub end_item: usize,
    /// Which of the family's loop variables runs over the interval.
    pub position: usize,
    /// With movable samples: the unknown that is the first sample, if it could be made one.
    pub first_unknown: Option<usize>,
}

impl Band {
    pub(crate) fn items(&self, sample: usize) -> Range<usize> {
        self.samples[sample].1..self.samples.get(sample + 1).map_or(self.end_item, |next| next.1)
    }
}

/// The names of all items.
#[derive(Clone, Debug, Default)]
pub struct Names {
    /// In the order of their items.
    pub families: Vec<Family>,
    /// Every item's loop values.
    pub indices: Vec<f64>,
    /// How many items there are.
    pub items: usize,
}

impl Names {
    /// Starts a family.
    pub fn open(&mut self, caption: Caption) {
        self.families.push(Family {
            caption,
            first_item: self.items,
            first_index: self.indices.len(),
        });
    }

    /// Adds an item to the newest family, and returns its number.
    #[inline]
    pub fn push(&mut self, index: &[f64]) -> usize {
        self.indices.extend_from_slice(index);
        self.items += 1;
        self.items - 1
    }

    pub(crate) fn family_of(&self, item: usize) -> usize {
        self.families.partition_point(|family| family.first_item <= item) - 1
    }

    pub(crate) fn items_of(&self, family: usize) -> Range<usize> {
        let end = self.families.get(family + 1).map_or(self.items, |next| next.first_item);
        self.families[family].first_item..end
    }

    pub(crate) fn get(&self, item: usize) -> (&Caption, &[f64]) {
        let family = &self.families[self.family_of(item)];
        let depth = family.caption.loops.len();
        let first = family.first_index + (item - family.first_item) * depth;
        (&family.caption, &self.indices[first..first + depth])
    }
}

/// How the smooth problem relates to the one the user wrote.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// The declared unknowns. Hidden ones follow them.
    pub blocks: Vec<Block>,
    /// The terms and rows as written.
    pub names: Names,
    /// The item that each smooth row comes from.
    pub item_of_row: Vec<u32>,
    /// For each constraint; none for one that only defines a hidden unknown.
    pub sides: Vec<Option<Side>>,
    /// The intervals.
    pub bands: Vec<Band>,
    /// Whether the terms are the negatives of what the user maximises.
    pub maximize: bool,
}

impl Layout {
    /// Plain names for a hand-written problem.
    pub(crate) fn numbered(shape: Shape) -> Self {
        let mut names = Names::default();
        let kinds = [("f", shape.terms), ("g", shape.inequalities), ("h", shape.equalities)];
        for (label, count) in kinds {
            names.open(Caption { label, loops: &["i"], is_term: label == "f" });
            for i in 0..count {
                names.push(&[i as f64]);
            }
        }
        Self {
            blocks: vec![Block { name: "x", shape: vec![shape.unknowns], first: 0 }],
            names,
            item_of_row: (0..shape.rows() as u32).collect(),
            sides: vec![Some(Side { sign: 1.0, limit: 0.0 }); shape.constraints().len()],
            ..Self::default()
        }
    }

    /// How many unknowns the user declared.
    pub(crate) fn visible(&self) -> usize {
        self.blocks.last().map_or(0, |block| block.first + block.len())
    }

    /// Turns the solver's objective into the user's.
    pub(crate) fn sense(&self) -> f64 {
        if self.maximize { -1.0 } else { 1.0 }
    }

    pub(crate) fn unknown_name(&self, unknown: usize) -> Option<String> {
        let holds = |block: &&Block| (block.first..block.first + block.len()).contains(&unknown);
        self.blocks.iter().find(holds).map(|block| block.element_name(unknown - block.first))
    }

    pub(crate) fn mention_row(&self, row: usize) -> String {
        let (caption, index) = self.names.get(self.item_of_row[row] as usize);
        caption.mention(index)
    }

    /// The declared unknowns with their values, on one line.
    pub(crate) fn describe_point(&self, x: &[f64]) -> String {
        let describe = |block: &Block| format!("{} = {}", block.name, block.describe(x));
        crate::format::list(self.blocks.iter().map(describe), 8)
    }
}
