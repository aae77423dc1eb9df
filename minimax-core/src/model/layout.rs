//! The user's names for unknowns and rows.

use super::block::{Block, Domain};
use super::purpose::Objective;
use crate::error::Error;
use crate::format::{Number, nested};
use std::collections::BTreeMap;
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

    /// How many gradients a dense iteration may be expected to need at most.
    pub(crate) fn expected_gradients(self) -> usize {
        self.rows_and_bounds().min(32 * self.unknowns + 256)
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

/// Which element of a vector or matrix an item is, and which part of a complex equality.
#[derive(Clone, Copy, Debug, Default)]
pub struct Element {
    /// The first `rank` are its indices.
    pub indices: [usize; 2],
    /// 0 for a number.
    pub rank: usize,
    /// 0 for the real part and 1 for the imaginary one.
    pub part: Option<usize>,
}

/// One loop over an interval, or over a vector of them.
#[derive(Clone, Debug, PartialEq)]
pub struct Axes {
    /// Which of the family's loops it is.
    pub position: usize,
    /// Its coordinates among those of the box.
    pub coordinates: Range<usize>,
    /// Whether it was written with a size.
    pub is_vector: bool,
}

/// The items that one written term or row gives: one for each turn of its loops, and each element.
/// An item's index has a value for each loop, then its [`Element`], then its coordinates in the box.
#[derive(Clone, Debug)]
pub struct Family {
    pub(crate) caption: Caption,
    pub(crate) axes: Vec<Axes>,
    /// Its first item's, which is of the same kind as the others.
    element: Element,
    first_item: usize,
    /// Where its items' indices start among all.
    first_index: usize,
    /// The variables that are text, as in `site = "kiln"`, by the index up to their loop.
    texts: BTreeMap<Vec<u64>, Vec<(&'static str, String)>>,
}

impl Family {
    /// The length of an index without its coordinates.
    pub(crate) fn counters(&self) -> usize {
        self.caption.loops.len() + self.element.rank + usize::from(self.element.part.is_some())
    }

    fn dimensions(&self) -> usize {
        self.axes.last().map_or(0, |axes| axes.coordinates.end)
    }

    fn index_length(&self) -> usize {
        self.counters() + self.dimensions()
    }

    /// The place in the index, and the name, of what it is drawn against: its first interval, or its
    /// last loop, or else its elements.
    #[cfg(feature = "plot")]
    pub(crate) fn abscissa(&self) -> Option<(usize, &'static str)> {
        let loops = self.caption.loops;
        let place = self.axes.first().map(|axes| axes.position).or(loops.len().checked_sub(1));
        place
            .map(|place| (place, loops[place]))
            .or((self.element.rank > 0).then_some((0, "element")))
    }

    /// Puts a point of the box into an index.
    pub fn write_position(&self, point: &[f64], index: &mut Vec<f64>) {
        index.resize(self.caption.loops.len(), 0.0);
        self.axes.iter().for_each(|axes| index[axes.position] = point[axes.coordinates.start]);
        index.extend_from_slice(point);
    }

    /// An interval's variable tells no turn of a later loop from another.
    fn turn(&self, index: &[f64]) -> Vec<u64> {
        let is_counted = |k: usize| self.axes.iter().all(|axes| axes.position != k);
        index
            .iter()
            .enumerate()
            .map(|(k, value)| if is_counted(k) { value.to_bits() } else { 0 })
            .collect()
    }

    /// Notes the variables that are text at the turn whose index this is so far.
    pub fn note_texts(&mut self, index: &[f64], texts: Vec<(&'static str, String)>) {
        self.texts.insert(self.turn(index), texts);
    }

    /// Those of the loop at this position.
    pub(crate) fn texts(
        &self,
        index: &[f64],
        position: usize,
    ) -> Option<&[(&'static str, String)]> {
        self.texts
            .get(&self.turn(index.get(..=position).filter(|_| !self.texts.is_empty())?))
            .map(Vec::as_slice)
    }

    /// The label with the index, as in `ripple[w = 0.3]` or `cap[2]`. The index may be incomplete.
    pub(crate) fn name(&self, index: &[f64]) -> String {
        let Caption { label, loops, .. } = self.caption;
        let has_point = self.dimensions() > 0 && index.len() >= loops.len() + self.dimensions();
        let point = has_point.then(|| &index[index.len() - self.dimensions()..]);
        let number = |value: &[f64]| Number(value[0]).to_string();
        let value = |k: usize| match self
            .axes
            .iter()
            .find(|axes| axes.position == k && axes.is_vector)
            .zip(point)
        {
            Some((Axes { coordinates, .. }, point)) => {
                Some(nested(&point[coordinates.clone()], &[coordinates.len()], false, &number))
            }
            None => index.get(k..=k).map(number),
        };
        let turn = |(k, name): (usize, &&str)| match self.texts(index, k) {
            Some(texts) => Some(
                texts
                    .iter()
                    .map(|(name, text)| format!("{name} = {text:?}"))
                    .collect::<Vec<_>>()
                    .join(", "),
            ),
            None => Some(format!("{name} = {}", value(k)?)),
        };
        let mut parts: Vec<String> = loops.iter().enumerate().filter_map(turn).collect();
        if index.len() == self.index_length() {
            let (indices, part) = index[loops.len()..self.counters()].split_at(self.element.rank);
            parts.extend(indices.chunks(1).map(number));
            parts.extend(part.iter().map(|&part| ["re", "im"][part as usize].to_string()));
        }
        match (parts.is_empty(), label.contains(' ')) {
            (true, _) => label.to_string(),
            (false, true) => format!("{label} [{}]", parts.join(", ")),
            (false, false) => format!("{label}[{}]", parts.join(", ")),
        }
    }

    /// An item's name for a sentence, as in ``term `ripple[w = 0.3]` ``.
    pub fn mention(&self, index: &[f64]) -> String {
        format!("{} `{}`", if self.caption.is_term { "term" } else { "row" }, self.name(index))
    }
}

/// Recovers what the user wrote from a constraint: the written side is `sign * row + limit`.
#[derive(Clone, Copy, Debug)]
pub struct Side {
    /// 1 or -1.
    pub sign: f64,
    /// The constant on the other side, or 0 if that side has unknowns too.
    pub limit: f64,
}

/// An interval or a box, at one turn of the clauses around it.
#[derive(Clone, Debug)]
pub struct Band {
    /// The number of its family.
    pub family: usize,
    /// The ends of each axis.
    pub ends: Vec<(f64, f64)>,
    /// Its samples, end to end.
    pub points: Vec<f64>,
    /// The number of each sample's first item, and one past the last item.
    pub first_items: Vec<usize>,
    /// Whether conditions cut it.
    pub is_cut: bool,
    /// The axes whose ends depend on unknowns, each with the watched formula that is its start. The next is its
    /// width, and its samples are shares of that.
    pub moving: Vec<(usize, usize)>,
}

/// What is inside an item's `abs`.
#[derive(Clone, Copy, Debug)]
pub struct Inside {
    /// The item's number.
    pub item: u32,
    /// That of the watched formula.
    pub formula: u32,
    /// Whether the item is only that `abs` times a factor, and so can be drawn with its sign.
    pub is_bare: bool,
}

/// A worst case over intervals inside a formula. Its family's rows are its pieces less its unknown.
#[derive(Clone, Copy, Debug)]
pub struct WorstCase {
    /// The number of its family.
    pub family: usize,
    /// The hidden unknown that lies above its pieces.
    pub unknown: usize,
    /// -1 for a `min`, whose pieces are negated.
    pub sign: f64,
}

impl Band {
    /// Whether it is searched by solving, as a box that is cut or has too many corners is.
    pub(crate) fn is_set(&self) -> bool {
        self.ends.len() > super::sampling::MOST_SCANNED || (self.is_cut && self.ends.len() > 1)
    }

    pub(crate) fn samples(&self) -> std::slice::Chunks<'_, f64> {
        self.points.chunks(self.ends.len())
    }

    pub(crate) fn sample(&self, sample: usize) -> &[f64] {
        &self.points[sample * self.ends.len()..][..self.ends.len()]
    }

    pub(crate) fn items(&self, sample: usize) -> Range<usize> {
        self.first_items[sample]..self.first_items[sample + 1]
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
    /// How many of the last families the user did not write as terms or rows.
    pub inner: usize,
}

impl Names {
    /// Starts a family.
    pub fn open(&mut self, caption: Caption) {
        self.families.push(Family {
            caption,
            axes: Vec::new(),
            element: Element::default(),
            first_item: self.items,
            first_index: self.indices.len(),
            texts: BTreeMap::new(),
        });
    }

    /// Adds an item to the newest family, and returns its number.
    #[inline]
    pub fn push(&mut self, index: &[f64]) -> usize {
        self.indices.extend_from_slice(index);
        self.items += 1;
        self.items - 1
    }

    /// The same for a term or row that may have several elements.
    pub fn push_element(&mut self, index: &[f64], element: Element) -> Result<usize, Error> {
        let family = self.families.last_mut().expect("a family is open");
        let kind = |element: Element| (element.rank, element.part.is_some());
        if family.first_item < self.items && kind(family.element) != kind(element) {
            return Err(Error::invalid_model(
                "it is a number at one turn of its loops and a vector or complex at another; write each kind as a term or row of its own",
            ));
        }
        family.element = element;
        let (turns, point) = index.split_at(family.caption.loops.len().min(index.len()));
        let own = element.indices[..element.rank].iter().chain(&element.part);
        self.indices.extend(turns.iter().copied().chain(own.map(|&k| k as f64)));
        Ok(self.push(point))
    }

    pub(crate) fn family_of(&self, item: usize) -> usize {
        self.families.partition_point(|family| family.first_item <= item) - 1
    }

    pub(crate) fn items_of(&self, family: usize) -> Range<usize> {
        let end = self.families.get(family + 1).map_or(self.items, |next| next.first_item);
        self.families[family].first_item..end
    }

    pub(crate) fn get(&self, item: usize) -> (&Family, &[f64]) {
        let family = &self.families[self.family_of(item)];
        let first = family.first_index + (item - family.first_item) * family.index_length();
        (family, &self.indices[first..][..family.index_length()])
    }

    /// Says which loops of the newest family are intervals, and returns its number.
    pub fn set_axes(&mut self, axes: &[Axes]) -> Result<usize, Error> {
        let number = self.families.len() - 1;
        let known = &mut self.families[number].axes;
        if !known.is_empty() && known != axes {
            return Err(Error::invalid_model(
                "a vector of intervals changes its size from one turn of a loop to the next; give it one size",
            ));
        }
        *known = axes.to_vec();
        Ok(number)
    }

    /// Puts the inner families after the written ones.
    pub fn append(&mut self, inner: Self) {
        let (items, indices) = (self.items, self.indices.len());
        self.inner = inner.families.len();
        self.families.extend(inner.families.into_iter().map(|family| Family {
            first_item: family.first_item + items,
            first_index: family.first_index + indices,
            ..family
        }));
        self.indices.extend(inner.indices);
        self.items += inner.items;
    }

    pub(crate) fn is_inner(&self, family: usize) -> bool {
        family + self.inner >= self.families.len()
    }

    /// Names an item by another point of its box.
    pub(crate) fn move_item(&mut self, item: usize, point: &[f64]) {
        let family = &self.families[self.family_of(item)];
        let first = family.first_index + (item - family.first_item) * family.index_length();
        let index = &mut self.indices[first..][..family.index_length()];
        family.axes.iter().for_each(|axes| index[axes.position] = point[axes.coordinates.start]);
        index[family.counters()..].copy_from_slice(point);
    }

    /// Drops the newest family's items from this number on.
    pub fn truncate(&mut self, items: usize) {
        let length = self.families.last().map_or(0, Family::index_length);
        self.indices.truncate(self.indices.len() - (self.items - items) * length);
        self.items = items;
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
    /// Those inside formulas.
    pub worst_cases: Vec<WorstCase>,
    /// The levels of the priorities. A hand-written problem has none.
    pub objectives: Vec<Objective>,
    /// The items that have one `abs`.
    pub insides: Vec<Inside>,
    /// The `pub let`s, among the watched formulas, if it is bound to be read; and otherwise whether it has any.
    pub published: Vec<Block>,
    #[allow(missing_docs)]
    pub has_published: bool,
    /// Whether it limits the logarithm of a magnitude, and whether of a complex one.
    pub has_decibels: bool,
    #[allow(missing_docs)]
    pub has_complex_decibels: bool,
    /// Whether it has integrals; and if they were measured, their panels, and a sentence on the first that has none.
    pub has_integrals: bool,
    #[allow(missing_docs)]
    pub panels: super::sampling::Panels,
    #[allow(missing_docs)]
    pub unsettled: Option<String>,
    /// Whether the terms are the negatives of what the user maximises.
    pub maximize: bool,
    /// The prelude's functions that it was seen to call, as opposed to its own of those names.
    pub builtins: Vec<usize>,
    /// The functions whose derivatives come from differences.
    pub differenced: Vec<&'static str>,
    /// Whether all derivatives are the library's own, so that no user's code can have them wrong.
    pub has_sure_derivatives: bool,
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
            blocks: vec![Block {
                name: "x",
                shape: vec![shape.unknowns],
                first: 0,
                domain: Domain::Real,
            }],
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

    /// The family of each band, and the most items at one of its samples.
    pub(crate) fn band_sizes(&self) -> Vec<(usize, usize)> {
        let most = |band: &Band| band.first_items.windows(2).map(|pair| pair[1] - pair[0]).max();
        self.bands.iter().map(|band| (band.family, most(band).unwrap_or(0))).collect()
    }

    /// Turns the solver's objective into the user's.
    pub(crate) fn sense(&self) -> f64 {
        if self.maximize { -1.0 } else { 1.0 }
    }

    pub(crate) fn unknown_name(&self, unknown: usize) -> Option<String> {
        let holds = |block: &&Block| (block.first..block.first + block.len()).contains(&unknown);
        self.blocks.iter().find(holds).map(|block| block.element_name(unknown - block.first))
    }

    /// The names of those of some unknowns that the user has declared.
    pub(crate) fn quoted_unknowns(
        &self,
        unknowns: impl Iterator<Item = usize>,
    ) -> impl Iterator<Item = String> {
        unknowns.filter_map(|j| Some(format!("`{}`", self.unknown_name(j)?)))
    }

    pub(crate) fn mention_row(&self, row: usize) -> String {
        match self.item_of_row.get(row) {
            Some(&item) => {
                let (family, index) = self.names.get(item as usize);
                family.mention(index)
            }
            None => self.names.families[row - self.item_of_row.len()].mention(&[]),
        }
    }

    /// A number past the rows that [`mention_row`](Self::mention_row) takes for a whole family.
    pub(crate) fn name_family(&self, family: usize) -> usize {
        self.item_of_row.len() + family
    }

    /// The band and the sample that an item comes from, if any.
    pub(crate) fn sample_of(&self, item: usize) -> Option<(usize, usize)> {
        let band = self.bands.partition_point(|band| band.first_items.last() <= Some(&item));
        let after = self.bands.get(band)?.first_items.partition_point(|&first| first <= item);
        Some((band, after.checked_sub(1)?))
    }

    /// The declared unknowns with their values, on one line.
    pub(crate) fn describe_point(&self, x: &[f64]) -> String {
        let describe = |block: &Block| format!("{} = {}", block.name, block.describe(x, false));
        crate::format::list(self.blocks.iter().map(describe), 8)
    }
}
