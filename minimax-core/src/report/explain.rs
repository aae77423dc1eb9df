//! Turning the reason that a run ended into an error in the user's own names.

use super::table::Table;
use crate::error::{BestPoint, Conflict, Error, ErrorKind};
use crate::format::{Number, list};
use crate::history::Iteration;
use crate::iterate::Halt;
use crate::model::instance::Model;

/// A label with more rows in a conflict is named once, with its worst.
const MOST_LISTED: usize = 3;

/// `best` replaces the point `x`, where the model's samples do not show its worst case.
pub(crate) fn explain(
    halt: &Halt,
    x: &[f64],
    model: &mut Model,
    history: &[Iteration],
    best: Option<BestPoint>,
) -> Error {
    model.start_from(&x[..model.layout.visible()]);
    let table = Table::at_start(model, &[]);
    let conflicting =
        if let Halt::Infeasible(refutation) = halt { &refutation.rows[..] } else { &[] };
    let faint = super::faint::remark(model, conflicting.iter().copied());
    let is_stuck = matches!(halt, Halt::Stalled | Halt::IterationLimit | Halt::WrongSlope(_));
    let branching = if is_stuck { model.functions.branching(&model.start) } else { Vec::new() };
    let layout = &model.layout;
    let x = &model.start[..layout.visible()];
    let best = best.unwrap_or_else(|| table.best_point(x));
    let (point, steps) = (layout.describe_point(x), history.len());
    let state = format!(
        "the best point has objective {} and violation {:.3}",
        Number(best.objective),
        Number(best.violation)
    );
    let names = |unknowns: &[usize]| {
        unknowns.iter().filter_map(|&j| layout.unknown_name(j)).collect::<Vec<_>>()
    };
    let quoted = |names: &[String]| list(names.iter().map(|name| format!("`{name}`")), 8);
    let go_on = "or go on from `Error::best`";

    let (kind, message) = match halt {
        Halt::Infeasible(refutation) => {
            let mut items: Vec<usize> =
                refutation.rows.iter().map(|&row| layout.item_of_row[row] as usize).collect();
            items.sort_unstable();
            items.dedup();
            items.retain(|&item| !table.names.get(item).0.caption.is_term);
            let mut error =
                infeasible(&table, &items, refutation.certain && faint.is_none(), faint);
            (error.0.best, error.0.history) = (Some(best), history.to_vec());
            return error;
        }
        Halt::Unbounded(ray) => (
            ErrorKind::Unbounded,
            format!(
                "the objective improves without end by running away in {}; add a bound or a row, or check the signs",
                quoted(&names(&ray.unknowns))
            ),
        ),
        Halt::Diverging(unknowns) => (
            ErrorKind::Stalled,
            format!(
                "the solver runs away in {} without proof that the objective is unbounded, so there may be no optimum; add bounds ({state})",
                quoted(&names(unknowns))
            ),
        ),
        Halt::IterationLimit => (
            ErrorKind::IterationLimit,
            format!(
                "no optimum after {steps} iterations ({state}); raise `Solver::max_iterations`, {go_on}"
            ),
        ),
        Halt::TimeLimit => (
            ErrorKind::TimeLimit,
            format!(
                "the time ran out after {steps} iterations ({state}); raise `Solver::time_limit`, {go_on}"
            ),
        ),
        Halt::Interrupted => (
            ErrorKind::Interrupted,
            format!(
                "the observer stopped the solve after {steps} iterations ({state}); to resume, start from `Error::best`"
            ),
        ),
        Halt::NoValue(row) => (
            ErrorKind::NotFinite,
            format!(
                "{} is not a finite number at the start, {point}, or just beside it; start inside its domain, and add bounds that keep the unknowns there",
                layout.mention_row(*row)
            ),
        ),
        Halt::NoSlope(row) => (
            ErrorKind::NotFinite,
            format!(
                "the gradient of {} is not finite at {point}, or just beside it; add bounds that keep the unknowns away from there",
                layout.mention_row(*row)
            ),
        ),
        Halt::Undefined(row) => (
            ErrorKind::NotFinite,
            format!(
                "{} is not a finite number just beyond {point}, and every improving step leads there; add bounds or a row that keep the unknowns inside its domain",
                layout.mention_row(*row)
            ),
        ),
        Halt::WrongSlope(row) => {
            let callees: Vec<String> =
                model.functions.callees(*row).into_iter().map(String::from).collect();
            let advice = match callees.is_empty() {
                true => "check its gradient".to_string(),
                false => format!(
                    "look in {} for a derivative that is dropped, as `.value()` drops it",
                    quoted(&callees)
                ),
            };
            let row = layout.mention_row(*row);
            (
                ErrorKind::Stalled,
                format!(
                    "no step makes progress, as the slope of {row} disagrees with its values at {point}; {advice}"
                ),
            )
        }
        Halt::Pole(row) => (
            ErrorKind::NotFinite,
            format!(
                "{} is beside a pole at {point}, so it has no worst case; keep the pole out of the interval",
                layout.mention_row(*row)
            ),
        ),
        Halt::Growing(row) => (
            ErrorKind::NotFinite,
            format!(
                "{} is still growing on its way to infinity, so it has no worst case; give the interval a finite end",
                layout.mention_row(*row)
            ),
        ),
        Halt::Unproved(row, reason) => (
            ErrorKind::Unproved,
            format!(
                "no bound can be proved for {}: {reason}; or solve without `Solver::prove` ({state})",
                layout.mention_row(*row)
            ),
        ),
        Halt::TooLarge(part) => (
            ErrorKind::TooLarge,
            format!(
                "{part} would not fit in the memory allowed; make the problem smaller or sparser, or raise `Limits::memory`"
            ),
        ),
        Halt::StrayIndex(index) => (
            ErrorKind::InvalidModel,
            format!(
                "a derivative was given for `x[{index}]`, but there are {} unknowns",
                model.shape.unknowns
            ),
        ),
        Halt::OnCorner => (
            ErrorKind::Stalled,
            format!(
                "the point is an optimum of its own piece, but the pieces that meet at {point} are too many or too steep to check them all ({state}); \
                 try another start"
            ),
        ),
        Halt::PolesMeet(accuracy) => (
            ErrorKind::Stalled,
            format!(
                "eigenvalues of `eig` meet at {point}, where they have no slopes, and the objective could be settled only to about {:.2} ({state}); \
                 that may be near enough, or else ask for a looser `Solver::tolerance`",
                Number(*accuracy)
            ),
        ),
        Halt::Stalled | Halt::Declined | Halt::OnKink | Halt::Restore(_) | Halt::Reached => (
            ErrorKind::Stalled,
            format!(
                "no step makes progress after {steps} iterations, and the point does not pass the check ({state}); \
                 the model may be noisy or not smooth there: try another start or method, or a looser `Solver::tolerance`"
            ),
        ),
    };
    let message = match (model.functions.fault(), kind) {
        (Some(fault), ErrorKind::NotFinite) => format!("{}, so {message}", fault.message),
        (Some(fault), ErrorKind::Stalled) => format!("{message}; on the way, {}", fault.message),
        _ => message,
    };
    let message = match branching.into_iter().map(String::from).collect::<Vec<_>>() {
        names if names.is_empty() => message,
        names => format!(
            "{message}; there is a branch on unknowns in {}, which the solver cannot see, so write a kink there with `abs`, `max` or `min` alone",
            quoted(&names)
        ),
    };
    let mut error = Error::new(kind, message);
    error.0.has_run_away = matches!(halt, Halt::Diverging(_));
    if let Halt::Unbounded(ray) = halt {
        (error.0.runaway, error.0.far) = (names(&ray.unknowns), ray.far.clone());
    }
    (error.0.best, error.0.history) = (Some(best), history.to_vec());
    error
}

fn infeasible(table: &Table, items: &[usize], certain: bool, faint: Option<String>) -> Error {
    let violation = |item: usize| (-table.entry(item).slack()).max(0.0);
    let describe = |&item: &usize| {
        format!("`{}` (off by {:.3})", table.entry(item).name(), Number(violation(item)))
    };
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for &item in items {
        match groups
            .iter_mut()
            .find(|group| table.entry(group[0]).label() == table.entry(item).label())
        {
            Some(group) => group.push(item),
            None => groups.push(vec![item]),
        }
    }
    let describe_group = |group: &Vec<usize>| match table.tightest(group.iter().copied()) {
        Some(worst) if group.len() > MOST_LISTED => {
            vec![format!(
                "{} rows of `{}`, at worst {}",
                group.len(),
                table.entry(worst).label(),
                describe(&worst)
            )]
        }
        _ => group.iter().map(describe).collect(),
    };
    let rows = list(groups.iter().flat_map(describe_group).collect::<Vec<_>>().into_iter(), 12);
    let message = if let Some(remark) = faint {
        format!("no point was found within the bounds that meets {rows}; {remark}")
    } else if certain {
        format!(
            "no point within the bounds meets {rows}; this is certain, as these rows are linear or convex: ease or remove one of them"
        )
    } else {
        format!(
            "no point was found within the bounds that meets {rows}; this verdict is local, as nothing proves that these rows conflict: \
             ease one of them, or start nearer to a point that meets them"
        )
    };
    let conflict = |&item: &usize| {
        let (label, index) = (table.names.get(item).0.caption.label, table.entry(item).index());
        let positions = table.entry(item).positions().to_vec();
        Conflict {
            label,
            name: table.entry(item).name(),
            index: index.to_vec(),
            positions,
            violation: violation(item),
        }
    };
    let mut error = Error::new(ErrorKind::Infeasible, message);
    (error.0.conflicts, error.0.certain) = (items.iter().map(conflict).collect(), certain);
    error
}
