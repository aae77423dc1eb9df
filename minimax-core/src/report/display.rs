//! The report that printing a solution gives.

use super::solution::{Searched, Solution};
use super::table::Entry;
use crate::format::{Number, list};
use crate::history::Census;
use crate::model::block::Block;
use std::fmt;

/// The most lines in one part of the report.
const MOST_LINES: usize = 8;

/// A name, a value and a multiplier.
type Line = (String, f64, f64);

impl<V> fmt::Display for Solution<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let answer = &self.answer;
        let (kind, steps) =
            (if answer.maximize { "maximum" } else { "minimum" }, self.iterations());
        let plural = if steps == 1 { "" } else { "s" };
        let objective = Number(self.objective());
        let reach = if self.is_global() { "Global" } else { "Local" };
        match answer.search {
            None => writeln!(
                f,
                "{reach} {kind} {objective:.9} after {steps} iteration{plural} of {}",
                self.method()
            )?,
            Some(Searched { nodes, bound, is_exhaustive }) => {
                let title =
                    if self.is_global() { format!("Global {kind}") } else { "Best choice".into() };
                writeln!(
                    f,
                    "{title} {objective:.9} after a search of {nodes} node{}",
                    if nodes == 1 { "" } else { "s" }
                )?;
                match (bound, is_exhaustive) {
                    (Some(bound), _) => writeln!(
                        f,
                        "The model is convex, and no choice does better than {:.9}",
                        Number(bound)
                    )?,
                    (None, true) => writeln!(
                        f,
                        "The model is not known to be convex, so in place of relying on local optima the search tried every choice, or ruled it out"
                    )?,
                    (None, false) => writeln!(
                        f,
                        "The search relied on local optima, so a better choice may exist"
                    )?,
                }
            }
        }
        let residuals =
            [self.stationarity(), self.feasibility(), self.complementarity()].map(Number);
        write!(
            f,
            "Checked: stationarity {:.2}, feasibility {:.2}, complementarity {:.2}",
            residuals[0], residuals[1], residuals[2]
        )?;
        let limited = if answer.is_limited_by_rounding() { ", limited by rounding" } else { "" };
        write!(f, "; accuracy {:.2}{limited}", Number(self.accuracy()))?;
        match answer.census {
            Some(census) => write_census(f, census)?,
            None if answer.is_best_there_is() => {}
            None => write!(f, "\nOther starts may do better; `Solver::global(true)` tries them")?,
        }
        if let Some(bound) = self.proved_bound() {
            write_proved(f, bound, answer.maximize)?;
        }

        if !answer.differenced.is_empty() {
            let names = list(answer.differenced.iter().map(|name| format!("`{name}`")), MOST_LINES);
            write!(
                f,
                "\nDerivatives of {names} came from differences; the accuracy counts their noise"
            )?;
        }

        if !answer.moving.is_empty() {
            let names = answer.blocks.iter().flat_map(|block| {
                let moving: Vec<usize> = (0..block.len())
                    .filter(|k| answer.moving.binary_search(&(block.first + k)).is_ok())
                    .collect();
                match moving.len() == block.len() {
                    true => vec![block.name.to_string()],
                    false => moving.into_iter().map(|k| block.element_name(k)).collect(),
                }
            });
            let names: Vec<String> = names.map(|name| format!("`{name}`")).collect();
            write!(
                f,
                "\nThe answer is not unique: {} can move at no cost",
                list(names.into_iter(), MOST_LINES)
            )?;
        }
        if let Some(remark) = &answer.faint {
            write!(f, "\nBeware: {remark}")?;
        }
        for remark in &answer.left_out {
            write!(f, "\nLeft out: {remark}")?;
        }

        let in_full = f.alternate();
        if let Some(caption) = answer.doubtful.filter(|_| in_full) {
            let part = if caption.is_term { "term" } else { "row" };
            write!(
                f,
                "\nThe model is not known to be convex, because of {part} `{}`",
                caption.label
            )?;
        }
        if let [_, later @ ..] = self.objectives() {
            later.iter().try_for_each(|value| {
                write!(f, "\nThen, within what that allows: {:.9}", Number(*value))
            })?;
        }
        write_values(f, "Unknowns", &answer.blocks, &answer.x)?;
        write_values(f, "Results", &answer.published.blocks, &answer.published.values)?;

        let is_shown = |entry: &Entry| in_full || entry.is_binding();
        let titles =
            if in_full { ["Terms", "Rows"] } else { ["Worst case set by", "Held back by"] };
        let line = |entry: Entry| (entry.name(), entry.value(), entry.multiplier());
        write_part(f, titles[0], "weight", self.terms().filter(is_shown).map(line).collect())?;
        let inner = answer.table.entries(|family, _| answer.table.names.is_inner(family));
        write_part(f, "Inside formulas", "price", inner.filter(is_shown).map(line).collect())?;
        let bounds = answer
            .blocks
            .iter()
            .flat_map(|block| (0..block.len()).map(move |offset| (block, offset)));
        let bounds = bounds
            .zip(answer.x.iter().zip(&answer.bound_prices))
            .filter(|(_, (_, price))| **price != 0.0);
        let bounds = bounds.map(|((block, offset), (&x, &price))| {
            (format!("bound of {}", block.element_name(offset)), x, price)
        });
        write_part(
            f,
            titles[1],
            "price",
            self.rows().filter(is_shown).map(line).chain(bounds).collect(),
        )
    }
}

fn write_census(f: &mut fmt::Formatter<'_>, census: Census) -> fmt::Result {
    let Census { starts, optima, hits, stray, is_cut_short } = census;
    let noun = if optima == 1 { "optimum" } else { "optima" };
    write!(
        f,
        "\nThe best of {optima} {noun} met, which {hits} of {starts} starts reached; that is no proof"
    )?;
    if is_cut_short {
        write!(f, ", and the time ran out before the search was done")?;
    }
    stray.map_or(Ok(()), |value| {
        write!(f, "\nBeware: a start got to {:.9}, and found no optimum there", Number(value))
    })
}

pub(super) fn write_proved(f: &mut fmt::Formatter<'_>, bound: f64, maximize: bool) -> fmt::Result {
    // The digits shown must be a bound too.
    let (side, outwards) = if maximize { ("below", -1e-8) } else { ("above", 1e-8) };
    write!(f, "\nProved: no term is {side} {:.9}", Number(bound + outwards * bound.abs()))
}

pub(super) fn write_values(
    f: &mut fmt::Formatter<'_>,
    title: &str,
    blocks: &[Block],
    values: &[f64],
) -> fmt::Result {
    let shown = if f.alternate() { usize::MAX } else { 4 * MOST_LINES };
    if !blocks.is_empty() {
        write!(f, "\n\n{title}")?;
    }
    for block in blocks.iter().take(shown) {
        write!(f, "\n  {} = {}", block.name, block.describe(values, f.alternate()))?;
    }
    write_rest(f, blocks.len().saturating_sub(shown))
}

/// Writes the lines with the largest multipliers, or for `{:#}` all of them.
fn write_part(
    f: &mut fmt::Formatter<'_>,
    title: &str,
    column: &str,
    mut lines: Vec<Line>,
) -> fmt::Result {
    let rest = if f.alternate() { 0 } else { lines.len().saturating_sub(MOST_LINES) };
    if rest > 0 {
        lines.sort_by(|a, b| b.2.abs().total_cmp(&a.2.abs()));
        lines.truncate(MOST_LINES);
    }
    let Some(longest) = lines.iter().map(|line| line.0.chars().count()).max() else {
        return Ok(());
    };
    let width = longest.max(16);
    write!(f, "\n\n{title:0$} {1:>14} {column:>11}", width + 2, "value")?;
    for (name, value, multiplier) in lines {
        write!(f, "\n  {name:width$} {:14} {:11.4}", Number(value), Number(multiplier))?;
    }
    write_rest(f, rest)
}

pub(super) fn write_rest(f: &mut fmt::Formatter<'_>, rest: usize) -> fmt::Result {
    if rest > 0 { write!(f, "\n  ... and {rest} more") } else { Ok(()) }
}
