//! Proving a bound over a whole band, by halving the cells that an enclosure does not clear.

use super::sampler::Domain;
use crate::clock::Deadline;
use crate::model::profile::{Enclosure, Profile};
use crate::model::sampling::{Gap, MOST_SCANNED, inner_point};

/// A proof is given up after this many cells for each peak and a few more, times the square of the
/// dimensions; and after the second in any case.
const CELLS_PER_PEAK: usize = 2000;
const MOST_CELLS: usize = 400_000;
/// A cell whose ends differ by more than this factor is cut at their geometric mean, and an infinite
/// one this much further out.
const WIDE: f64 = 16.0;

type Cell = Vec<(f64, f64)>;

pub(super) enum Proof {
    /// No height is above this.
    Bound(f64),
    /// The height in the middle of this cell is above the ceiling.
    Missed(Cell, Vec<f64>),
    /// No bound was found near this point, for this reason.
    Failed(Vec<f64>, &'static str),
    OutOfTime,
}

/// The heights that matter to a proof.
pub(super) struct Levels {
    /// A point above this is a peak that the search missed.
    pub ceiling: f64,
    /// A cell is cleared below the first; or below the second, if it cannot be cut.
    pub aim: f64,
    pub limit: f64,
}

/// Where to cut an axis: inside it, unless it has no number inside.
fn middle((lo, hi): (f64, f64)) -> f64 {
    match () {
        () if lo < 0.0 && hi > 0.0 => 0.0,
        () if hi <= 0.0 && lo < 0.0 => -middle((-hi, -lo)),
        () if hi.is_infinite() => (WIDE * lo).clamp(1.0, f64::MAX),
        () if lo > 0.0 && hi > WIDE * lo => lo.sqrt() * hi.sqrt(),
        () => lo + 0.5 * (hi - lo),
    }
}

/// About the middle, or else about the nearest 0/0: only an expansion there can cancel it, and keep
/// the digits that the formula loses beside it.
fn enclose(
    profile: &dyn Profile,
    domain: &Domain,
    x: &[f64],
    cell: &Cell,
    centre: &[f64],
    aim: f64,
) -> Enclosure {
    let mut enclosure = profile.enclose(x, cell, centre);
    let distance = |gap: &&Gap| (gap.centre - centre[0]).abs();
    if cell.len() == 1
        && enclosure.upper > aim
        && let Some(gap) = domain.gaps.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))
    {
        enclosure.upper = enclosure.upper.min(profile.enclose(x, cell, &[gap.centre]).upper);
    }
    enclosure
}

/// With a `depth`, only the points at which that is 0 or more count.
pub(super) fn prove(
    profile: &dyn Profile,
    depth: Option<&dyn Profile>,
    domain: &Domain,
    x: &[f64],
    levels: &Levels,
    peaks: usize,
    deadline: Deadline,
) -> Proof {
    if domain.ends.len() > MOST_SCANNED {
        return Proof::Failed(inner_point(&domain.ends), "it has too many dimensions");
    }
    let most = MOST_CELLS.min(CELLS_PER_PEAK * (peaks + 8) * domain.ends.len().pow(2));
    let (mut cells, mut bound) = (vec![domain.ends.clone()], f64::NEG_INFINITY);
    for count in 0.. {
        let Some(cell) = cells.pop() else { break };
        let centre: Vec<f64> = cell.iter().copied().map(middle).collect();
        let inside = depth.map(|depth| depth.enclose(&[], &cell, &centre));
        if inside.as_ref().is_some_and(|inside| inside.upper < 0.0) {
            continue;
        }
        let is_member = inside.is_none_or(|inside| inside.at_point.0 >= 0.0);
        let Enclosure { upper, at_point, shares } =
            enclose(profile, domain, x, &cell, &centre, levels.aim);
        let lengths = super::search::grid::lengths(&domain.ends, &centre);
        // Where the enclosure cannot say which axis is to blame, it is the widest.
        let is_known = shares.iter().sum::<f64>().is_normal() && depth.is_none();
        let need = |&axis: &usize| {
            if is_known { shares[axis] } else { (cell[axis].1 - cell[axis].0) / lengths[axis] }
        };
        let cuttable = (0..cell.len())
            .filter(|&axis| cell[axis].0 < centre[axis] && centre[axis] < cell[axis].1);
        match cuttable.max_by(|a, b| need(a).total_cmp(&need(b))) {
            _ if at_point.0 > levels.ceiling && is_member => return Proof::Missed(cell, centre),
            _ if upper <= levels.aim => bound = bound.max(upper),
            None if upper <= levels.limit => bound = bound.max(upper),
            None => {
                return Proof::Failed(
                    centre,
                    "even the smallest cell there has no tight enclosure, as at a pole, a jump or a 0/0 that is not exact",
                );
            }
            _ if deadline.has_passed() => return Proof::OutOfTime,
            _ if count > most => {
                return Proof::Failed(
                    centre,
                    "it takes too many cells; narrow the intervals, or use fewer",
                );
            }
            Some(axis) => {
                let mut halves = [cell.clone(), cell];
                (halves[0][axis].0, halves[1][axis].1) = (centre[axis], centre[axis]);
                cells.extend(halves);
            }
        }
    }
    Proof::Bound(bound)
}
