//! Where conditions cut one interval. Its samples are filtered as they are written, so those at the edges must be among them.

use super::poles::roots;
use crate::continuum::sampler::Sampler;
use crate::continuum::sets::Emptiness;
use crate::error::Error;
use crate::model::profile::Condition;
use crate::model::sampling::evenly;

/// However short a stretch between two edges is, it has so many cells.
const LEAST_CELLS: usize = 32;

fn tidy(points: &mut Vec<f64>, (lo, hi): (f64, f64)) {
    points.retain(|at| (lo..=hi).contains(at));
    points.sort_by(f64::total_cmp);
    points.dedup();
}

/// The last number before each root of a condition.
fn edges(condition: &Condition, points: &[f64]) -> Vec<f64> {
    roots(|at| condition.excess.height(&[], at), points, 1, true).map(|[root, _]| root[0]).collect()
}

impl Sampler<'_, '_> {
    /// Adds the numbers on both sides of each edge to the samples, and notes those that meet the equalities.
    pub(super) fn add_edges(&mut self, band: usize, points: &mut Vec<f64>) -> Result<(), Error> {
        let (ends, Some(record)) = (self.domains[band].ends[0], self.domains[band].record.clone())
        else {
            return Ok(());
        };
        let (conditions, depth) = (record.conditions(), record.depth());
        if depth.fault().is_some() {
            return Ok(());
        }
        let (mut found, has_equality) = (Vec::new(), conditions.iter().any(|one| one.is_equality));
        if !has_equality
            && !points.iter().any(|&at| depth.height(&[], &[at]) >= 0.0)
            && let Emptiness::Near(point) = self.emptiness(band, &*record)?
        {
            points.extend(point);
        }
        // A dip between two samples shows its first edge, and then its second.
        for _ in 0..2 {
            tidy(points, ends);
            found = conditions.iter().flat_map(|condition| edges(condition, points)).collect();
            points.extend(found.iter().flat_map(|&at: &f64| [at.next_down(), at, at.next_up()]));
        }
        let holds = |condition: &Condition, at: f64| {
            let values =
                [at.next_down(), at, at.next_up()].map(|at| condition.excess.height(&[], &[at]));
            values.iter().any(|&value| value <= 0.0)
                && (!condition.is_equality || values.iter().any(|&value| value >= 0.0))
        };
        self.domains[band].roots = found
            .iter()
            .copied()
            .filter(|&at| has_equality && conditions.iter().all(|one| holds(one, at)))
            .collect();
        found.extend([ends.0, ends.1].into_iter().filter(|end| end.is_finite()));
        tidy(&mut found, ends);
        tidy(points, ends);
        let before = |at: f64| points.partition_point(|&other| other < at);
        let short = found.windows(2).filter(|pair| before(pair[1]) - before(pair[0]) < LEAST_CELLS);
        let more: Vec<f64> = short.flat_map(|pair| evenly(pair[0], pair[1], LEAST_CELLS)).collect();
        points.extend(more);
        tidy(points, ends);
        Ok(())
    }
}
