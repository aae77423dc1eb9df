//! Terms and rows as lines, with their limits and the points that bind.

use super::axis::extremes;
use super::figure::{Figure, Points};
use crate::error::Error;
use crate::format::{Number, list};
use crate::model::layout::Family;
use crate::report::published::Published;
use crate::report::table::{Entry, Table};
use std::collections::{BTreeMap, BTreeSet};

/// An axis whose ends differ by more than this factor is logarithmic.
const DECADES: f64 = 100.0;
/// Only an interval with an infinite end is sampled this far out.
const ENDLESS: f64 = 1e8;
/// Such an interval is drawn until the curve stays within this share of its range.
const SETTLED: f64 = 5e-3;
/// A row with more limits than this has them drawn as a curve.
const MOST_LEVELS: usize = 4;
/// A family with more lines of text than this has one entry in the legend.
const MOST_NAMED: usize = 12;
/// The outline of a box is drawn through this many stretches of its first axis.
const OUTLINE_STRETCHES: usize = 64;

/// What a solution and a check have in common.
#[derive(Clone, Copy, Debug)]
pub(super) struct Subject<'a> {
    pub table: &'a Table,
    pub scan: Option<&'a Table>,
    pub published: &'a Published,
}

/// A multiple of an `abs` has the sign of what is inside.
pub(super) fn drawn(entry: &Entry) -> f64 {
    if entry.record.is_magnitude { entry.value().copysign(entry.signed()) } else { entry.value() }
}

impl Subject<'_> {
    /// The value of the objective that a family of terms belongs to.
    fn level_of(&self, family: usize) -> f64 {
        let near = self
            .table
            .tightest(self.table.names.items_of(family))
            .map(|item| self.table.entry(item));
        let distance = |level: &f64| {
            near.map_or(0.0, |entry| ((level - entry.value()).abs() - entry.slack()).abs())
        };
        self.table
            .objectives()
            .iter()
            .copied()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(f64::NAN)
    }

    fn worst_case(&self, labels: &[&str]) -> f64 {
        let is_drawn =
            |family: &Family| family.caption.is_term && labels.contains(&family.caption.label);
        self.level_of(self.table.names.families.iter().position(is_drawn).unwrap_or(0))
    }

    pub fn terms(&self, labels: &[&str]) -> Result<Figure, Error> {
        let (table, labels) = (self.table, self.labels_to_plot(labels)?);
        let mut figure = Figure { names: [String::new(), "value".into()], ..Figure::default() };
        let (mut has_term, mut has_row, mut is_sampled) = (false, false, false);
        for &label in &labels {
            let mut lines = Vec::new();
            for (number, family) in table.names.families.iter().enumerate() {
                if let Some((axis, name)) =
                    family.abscissa().filter(|_| family.caption.label == label)
                {
                    figure.names[0] = name.into();
                    for (texts, own) in self.named_lines(number, axis, &mut figure) {
                        match texts.is_empty() {
                            true => lines.extend(own),
                            false => figure.series.push((format!("{label}: {texts}"), own)),
                        }
                    }
                    *(if family.caption.is_term { &mut has_term } else { &mut has_row }) = true;
                    is_sampled |= table.is_continuous(number);
                }
            }
            figure.series.extend(
                (!lines.is_empty() || figure.series.is_empty()).then(|| (label.into(), lines)),
            );
        }
        figure.title = labels.join(", ");
        if has_term {
            figure.title += &format!(": worst case {:.5}", Number(self.worst_case(&labels)));
        }
        figure.level_name = match (has_term, has_row) {
            (true, true) => "worst case and limits",
            (true, false) => "worst case",
            _ => "limit",
        };
        figure.is_logarithmic[0] = spans_decades(&figure, is_sampled);
        Ok(figure)
    }

    pub fn labels_to_plot<'l>(&self, asked: &[&'l str]) -> Result<Vec<&'l str>, Error> {
        let drawable =
            self.table.names.families.iter().filter(|family| family.abscissa().is_some());
        let captions = drawable.map(|family| family.caption);
        let mut known: Vec<&str> = captions
            .filter(|caption| caption.is_term || !asked.is_empty())
            .map(|caption| caption.label)
            .collect();
        known.dedup();
        if known.is_empty() {
            return Err(Error::invalid_option(
                "there is nothing to plot: no term has a `for` clause or is a vector",
            ));
        }
        if let Some(label) = asked.iter().find(|label| !known.contains(label)) {
            let known = list(known.iter().map(|label| format!("`{label}`")), 8);
            return Err(Error::invalid_option(format!(
                "no term or row with a `for` clause or a vector is labelled `{label}`; there are {known}"
            )));
        }
        Ok(if asked.is_empty() { known } else { asked.to_vec() })
    }

    /// Adds a family's levels and marks, and returns its lines.
    pub fn add_family(&self, number: usize, axis: usize, figure: &mut Figure) -> Vec<Points> {
        self.add_part(number, axis, &|_| true, figure)
    }

    /// The same, by the texts of its other loops if those are few enough for a legend.
    fn named_lines(
        &self,
        number: usize,
        axis: usize,
        figure: &mut Figure,
    ) -> Vec<(String, Vec<Points>)> {
        let family = &self.table.names.families[number];
        let texts = |entry: &Entry| {
            let others = (0..family.caption.loops.len()).filter(|&k| k != axis);
            let all = others.filter_map(|k| family.texts(entry.index(), k)).flatten();
            all.map(|text| &text.1[..]).collect::<Vec<_>>().join(", ")
        };
        let names: BTreeSet<String> =
            self.table.entries(|k, _| k == number).map(|entry| texts(&entry)).collect();
        if names.is_empty() || names.len() > MOST_NAMED {
            return vec![(String::new(), self.add_family(number, axis, figure))];
        }
        let part = |name: String| {
            let lines = self.add_part(number, axis, &|entry| texts(entry) == name, figure);
            (name, lines)
        };
        names.into_iter().map(part).collect()
    }

    fn add_part(
        &self,
        number: usize,
        axis: usize,
        is_in: &dyn Fn(&Entry) -> bool,
        figure: &mut Figure,
    ) -> Vec<Points> {
        let (table, objective) = (self.table, self.level_of(number));
        let family = &table.names.families[number];
        let scan = self.scan.filter(|_| table.is_continuous(number));
        let tables: Vec<&Table> = scan.into_iter().chain([table]).collect();
        let entries =
            || tables.iter().flat_map(|table| table.entries(move |k, _| k == number)).filter(is_in);
        let is_worst = |entry: &Entry| {
            entry.is_binding()
                || (family.caption.is_term && entry.slack() <= 1e-7 * objective.abs())
        };
        let marked = table.entries(|k, _| k == number).filter(is_in).filter(is_worst);
        figure.marks.extend(marked.map(|entry| (entry.index()[axis], drawn(&entry))));

        for entry in entries() {
            if let Some([(name, text), ..]) = family.texts(entry.index(), axis) {
                figure.names[0] = name.to_string();
                figure.ticks.insert(entry.index()[axis] as i64, text.clone());
            }
        }
        let lines_of = |value: fn(&Entry) -> f64| {
            let mut lines = BTreeMap::<Vec<u64>, Points>::new();
            for entry in entries() {
                let is_other = |&(k, _): &(usize, &f64)| {
                    k != axis && family.axes.iter().all(|axes| axes.position != k)
                };
                let others = entry.index().iter().enumerate().filter(is_other);
                let line =
                    lines.entry(others.map(|other| other.1.to_bits()).collect()).or_default();
                line.extend(
                    Some((entry.index()[axis], value(&entry))).filter(|at| at.1.is_finite()),
                );
            }
            lines.values_mut().for_each(|line| line.sort_by(|a, b| a.0.total_cmp(&b.0)));
            lines.into_values()
        };
        let mut lines: Vec<Points> = lines_of(drawn).collect();
        let mut levels = vec![objective];
        if !family.caption.is_term {
            levels =
                entries().flat_map(|entry| [entry.record.limit, entry.record.far_limit]).collect();
            levels.sort_by(f64::total_cmp);
            levels.dedup();
        }
        if levels.len() > MOST_LEVELS {
            lines.extend(lines_of(|entry| entry.record.limit));
            levels.clear();
        }
        if entries().any(|entry| entry.record.is_magnitude) {
            levels.extend(levels.clone().into_iter().map(|level| -level));
        }
        let lines: Vec<Points> = match family.axes.last().map(|axes| axes.coordinates.end) {
            None => lines,
            Some(1) => lines.into_iter().map(without_tails).collect(),
            Some(_) => lines.iter().flat_map(outline).map(without_tails).collect(),
        };
        let span =
            extremes(lines.iter().flatten().map(|point| point.0)).filter(|span| span.0 < span.1);
        figure.levels.extend(levels.into_iter().map(|level| (level, span)));
        lines
    }
}

/// A list counts only if most of it lies in its lowest tenth, as a loop over `1..1000` does not.
pub(super) fn spans_decades(figure: &Figure, is_sampled: bool) -> bool {
    let places = || figure.series.iter().flat_map(|one| one.1.iter().flatten()).map(|at| at.0);
    extremes(places()).is_some_and(|(lo, hi)| {
        let is_crowded = 2 * places().filter(|&at| at <= 0.1 * hi).count() >= places().count();
        lo > 0.0 && hi > DECADES * lo && (is_sampled || is_crowded)
    })
}

/// Cuts an infinite interval down to the part in which its curve moves.
fn without_tails(line: Points) -> Points {
    let (Some(&first), Some(&last)) = (line.first(), line.last()) else { return line };
    let reach = first.0.abs().min(last.0.abs()).max(1.0);
    let is_endless =
        first.0.abs().max(last.0.abs()) > ENDLESS * reach || -first.0.max(-last.0) > ENDLESS;
    let (lo, hi) = extremes(line.iter().map(|point| point.1)).unwrap_or_default();
    let leaves = |end: f64| move |point: &(f64, f64)| (point.1 - end).abs() > SETTLED * (hi - lo);
    match (line.iter().position(leaves(first.1)), line.iter().rposition(leaves(last.1))) {
        (Some(start), Some(end)) if is_endless && start < end => line[start - 1..=end + 1].to_vec(),
        _ => line,
    }
}

/// The least and the greatest value of a box's samples, along its first axis.
fn outline(samples: &Points) -> [Points; 2] {
    let (mut lines, mut first) = ([Points::new(), Points::new()], 0);
    while first < samples.len() {
        let last = (first + samples.len() / OUTLINE_STRETCHES).min(samples.len() - 1);
        let end = samples.partition_point(|point| point.0 <= samples[last].0);
        let by_value = |a: &&(f64, f64), b: &&(f64, f64)| a.1.total_cmp(&b.1);
        lines[0].extend(samples[first..end].iter().min_by(by_value));
        lines[1].extend(samples[first..end].iter().max_by(by_value));
        first = end;
    }
    lines
}
