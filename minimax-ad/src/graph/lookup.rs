//! An entry of a table at a whole index. Between whole numbers a relaxation gets a smooth curve that
//! never leaves the span of the two entries beside it (Fritsch and Butland 1984).

use super::routine::{Bends, Origin, Routine};
use crate::enclosure::Interval;
use crate::number::dual::{Second, Seeded};
use crate::number::real::Real;
use crate::seeding::Seeds;

#[derive(Clone)]
pub(crate) struct Lookup {
    /// The index of the first entry.
    pub first: f64,
    pub entries: Vec<f64>,
    /// The value beyond the ends.
    pub outside: f64,
}

impl Lookup {
    /// The harmonic mean of the rises on both sides of an entry, or 0 where the table turns.
    fn slope(&self, k: usize) -> f64 {
        let rise = |k: usize| Some(self.entries.get(k + 1)? - self.entries[k]);
        match (k.checked_sub(1).and_then(rise), rise(k)) {
            (Some(a), Some(b)) if a * b > 0.0 => 2.0 * a * (b / (a + b)),
            (Some(only), None) | (None, Some(only)) if self.outside.is_nan() => only,
            _ => 0.0,
        }
    }

    fn at<D: Real>(&self, index: D) -> D {
        let (place, last) = (index - self.first, (self.entries.len() - 1) as f64);
        if !(0.0..=last).contains(&place.value()) {
            return self.outside.into();
        }
        // From the nearer entry, so that a whole index gives that entry to the last bit.
        let near = place.value().round();
        let way = if place.value() < near || near == last { -1.0 } else { 1.0 };
        let (own, other, share) = (near as usize, (near + way) as usize, (place - near) * way);
        let rise = self.entries[other] - self.entries[own];
        let (leaving, arriving) = (way * self.slope(own), way * self.slope(other));
        let bend =
            share * (leaving + arriving - 2.0 * rise) + (3.0 * rise - 2.0 * leaving - arriving);
        share * (share * bend + leaving) + self.entries[own]
    }
}

impl Routine for Lookup {
    fn name(&self) -> &'static str {
        "an index"
    }

    fn origin(&self) -> Origin {
        Origin::Library
    }

    fn results(&self) -> usize {
        1
    }

    fn values(&self, _: &mut Seeds, arguments: &[f64], out: &mut [f64]) {
        out[0] = self.at(arguments[0]);
    }

    fn partials(&self, _: &mut Seeds, arguments: &[f64], out: &mut [f64]) {
        out[0] = self.at(Second::<1>::seed(arguments[0], 0)).gradient()[0];
    }

    fn hessian(&self, _: &mut Seeds, arguments: &[f64], weights: &[f64], out: &mut dyn Bends) {
        out.entry(0, 0, weights[0] * self.at(Second::<1>::seed(arguments[0], 0)).hessian()[0][0]);
    }

    fn copied(&self) -> Option<Box<dyn Routine + Send>> {
        Some(Box::new(self.clone()))
    }

    fn range(&self, arguments: &[Interval]) -> Interval {
        // The index is whole, and its range is only a little wider.
        let place =
            |end: f64| (end.round() - self.first).clamp(0.0, self.entries.len() as f64 - 1.0);
        let entries =
            &self.entries[place(arguments[0].lo) as usize..=place(arguments[0].hi) as usize];
        entries.iter().fold(entries[0].into(), |range, &entry| range.hull(entry.into()))
    }
}
