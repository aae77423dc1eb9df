//! The report on a design that was given, and not solved for.

use super::display::{write_rest, write_values};
use super::lookup::Lookup;
use super::published::Published;
use super::table::{Entry, Table};
use crate::format::Number;
use crate::model::block::Block;
use crate::model::vars::Vars;
use std::fmt;
use std::sync::OnceLock;

/// The short report has at most so many lines in a part.
const MOST_LINES: usize = 32;

/// How a given design does against a model. See [`Problem::check`](crate::Problem::check).
///
/// Printing it gives the margin of each label, and `{:#}` that of every term and row. No entry has a multiplier.
#[derive(Clone)]
pub struct Check<V> {
    vars: V,
    pub(super) findings: Findings,
    lookup: OnceLock<Lookup>,
}

/// Everything in a check that does not depend on the user's types.
#[derive(Clone, Debug)]
pub(crate) struct Findings {
    pub x: Vec<f64>,
    pub blocks: Vec<Block>,
    pub table: Table,
    #[cfg_attr(not(feature = "plot"), allow(dead_code))]
    pub scan: Option<Table>,
    pub published: Published,
    pub maximize: bool,
    /// The items that are broken by more than the tolerance, in order.
    pub broken: Vec<usize>,
    /// Each unknown that is outside its bounds or off its steps: a sentence, and by how much.
    pub strays: Vec<(String, f64)>,
    pub left_out: Vec<String>,
    pub proved_bound: Option<f64>,
}

impl Findings {
    pub fn into_check<V: Vars>(self) -> Check<V> {
        Check {
            vars: self.published.beside(&self.x, &self.blocks),
            findings: self,
            lookup: OnceLock::new(),
        }
    }
}

impl<V> Check<V> {
    /// The worst term, in the sense written. With priorities it is the first objective's.
    pub fn objective(&self) -> f64 {
        self.findings.table.objective
    }

    /// The value of each objective, in the order and the sense written.
    pub fn objectives(&self) -> &[f64] {
        self.findings.table.objectives()
    }

    /// The largest amount by which a row, a bound or an unknown's steps are broken, in the user's units.
    pub fn violation(&self) -> f64 {
        self.findings
            .strays
            .iter()
            .map(|stray| stray.1)
            .fold(self.findings.table.violation, f64::max)
    }

    /// Whether every row and bound holds, as nearly as the solver's tolerance asks of an answer.
    pub fn is_feasible(&self) -> bool {
        self.findings.broken.is_empty() && self.findings.strays.is_empty()
    }

    /// The design, in the order of [`Solution::x`](crate::Solution::x).
    pub fn x(&self) -> &[f64] {
        &self.findings.x
    }

    /// The design by name, and the `pub let`s.
    pub fn vars(&self) -> &V {
        &self.vars
    }

    /// With [`Solver::prove`](crate::Solver::prove): a number that no term exceeds at any real point of its
    /// intervals, or for `maximize` falls below. No row is then worse anywhere than at its peaks, to the tolerance.
    pub fn proved_bound(&self) -> Option<f64> {
        self.findings.proved_bound
    }

    /// The terms of the objective, as written.
    pub fn terms(&self) -> impl Iterator<Item = Entry<'_>> {
        self.findings.table.terms()
    }

    /// The rows, as written.
    pub fn rows(&self) -> impl Iterator<Item = Entry<'_>> {
        self.findings.table.rows()
    }

    /// The local maxima over the intervals.
    pub fn peaks(&self) -> impl Iterator<Item = Entry<'_>> {
        self.findings.table.peaks()
    }

    /// The term with this label and these values of its loop variables.
    pub fn term(&self, label: &str, index: &[f64]) -> Option<Entry<'_>> {
        self.findings.table.find(&self.lookup, true, label, index)
    }

    /// The row with this label and these values of its loop variables.
    pub fn row(&self, label: &str, index: &[f64]) -> Option<Entry<'_>> {
        self.findings.table.find(&self.lookup, false, label, index)
    }

    /// Of the terms or rows with this label, the one with the least [`slack`](Entry::slack). That is negative if it is broken.
    pub fn worst(&self, label: &str) -> Option<Entry<'_>> {
        self.findings.table.worst(label)
    }

    /// Writes each label's worst entry, or for `{:#}` all entries. Broken rows come first.
    fn write_margins(&self, f: &mut fmt::Formatter<'_>, is_term: bool) -> fmt::Result {
        let Findings { table, broken, .. } = &self.findings;
        let mut groups: Vec<(&str, Vec<usize>)> = Vec::new();
        for (number, family) in table.names.families.iter().enumerate() {
            let (label, items) = (family.caption.label, table.names.items_of(number));
            let is_shown = !table.names.is_inner(number)
                || items.clone().any(|item| broken.binary_search(&item).is_ok());
            match groups.iter_mut().find(|group| group.0 == label) {
                _ if family.caption.is_term != is_term || !is_shown => {}
                _ if f.alternate() => groups.extend(items.map(|item| (label, vec![item]))),
                Some(group) => group.1.extend(items),
                None => groups.push((label, items.collect())),
            }
        }
        let line = |(_, items): &(&str, Vec<usize>)| {
            let count = items.iter().filter(|item| broken.binary_search(item).is_ok()).count();
            let remark = match (count, items.len()) {
                (0, _) => String::new(),
                (_, 1) => "  broken".into(),
                (_, all) => format!("  broken, at {count} of {all}"),
            };
            Some((table.entry(table.tightest(items.iter().copied())?), remark))
        };
        let mut lines: Vec<_> = groups.iter().filter_map(line).collect();
        let rest = if f.alternate() { 0 } else { lines.len().saturating_sub(MOST_LINES) };
        lines.sort_by_key(|line| line.1.is_empty() || f.alternate());
        lines.truncate(lines.len() - rest);
        let Some(longest) = lines.iter().map(|line| line.0.name().chars().count()).max() else {
            return Ok(());
        };
        let (width, title) = (longest.max(16), if is_term { "Terms" } else { "Rows" });
        write!(f, "\n\n{title:0$} {1:>14} {2:>11}", width + 2, "value", "margin")?;
        for (entry, remark) in lines {
            write!(
                f,
                "\n  {:width$} {:14} {:11.4}{remark}",
                entry.name(),
                Number(entry.value()),
                Number(entry.slack())
            )?;
        }
        write_rest(f, rest)
    }
}

impl<V> fmt::Display for Check<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let findings = &self.findings;
        match self.is_feasible() {
            true => write!(f, "The design meets every row and bound")?,
            false => write!(
                f,
                "The design is not feasible: it is off by up to {:.4}",
                Number(self.violation())
            )?,
        }
        let values: Vec<String> =
            self.objectives().iter().map(|value| format!("{:.9}", Number(*value))).collect();
        write!(f, "\nObjective {}", values.join(", then "))?;
        if let Some(bound) = self.proved_bound() {
            super::display::write_proved(f, bound, findings.maximize)?;
        }
        findings.left_out.iter().try_for_each(|remark| write!(f, "\nLeft out: {remark}"))?;
        let shown = if f.alternate() { usize::MAX } else { MOST_LINES };
        findings
            .strays
            .iter()
            .take(shown)
            .try_for_each(|stray| write!(f, "\nBroken: {}", stray.0))?;
        write_rest(f, findings.strays.len().saturating_sub(shown))?;
        write_values(f, "Unknowns", &findings.blocks, &findings.x)?;
        write_values(f, "Results", &findings.published.blocks, &findings.published.values)?;
        self.write_margins(f, true)?;
        self.write_margins(f, false)
    }
}

impl<V: fmt::Debug> fmt::Debug for Check<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Check")
            .field("objective", &self.objective())
            .field("violation", &self.violation())
            .field("vars", &self.vars)
            .finish_non_exhaustive()
    }
}
