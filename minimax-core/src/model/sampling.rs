//! Where a model's intervals are sampled. Points are stored end to end, coordinate by coordinate.

use super::profile::Counterpart;

/// A box with more dimensions has too many corners to look at.
pub const MOST_SCANNED: usize = 12;
/// A search takes dense Hessians in the position, which allows no more than this.
pub const MOST_DIMENSIONS: usize = 1000;

/// For each integral, by its place in the model and the turns of its loops: the ends of its panels, from 0 to 1.
pub type Panels = std::collections::BTreeMap<Vec<u64>, Vec<f64>>;

/// What to do with each band, in the order the model reaches them.
#[derive(Clone, Debug)]
pub enum Sampling {
    /// Sample it at the corners of about this many equal cells, or with 0 at one inner point.
    Even(usize),
    /// Sample it here.
    At(Vec<Samples>),
    /// Record its formula, at these values of the unknowns, and with these of the prelude's functions.
    Traced(Vec<f64>, Vec<usize>),
}

/// Points of one band.
#[derive(Clone, Debug, Default)]
pub struct Samples {
    pub(crate) points: Vec<f64>,
    pub(crate) gaps: Vec<Gap>,
    /// The points of a line that meet its equalities as nearly as any number can.
    pub(crate) roots: Vec<f64>,
    pub(crate) counterpart: Option<Counterpart>,
    /// Whether it is that of a worst case inside a formula. Those come last.
    pub(crate) is_inner: bool,
}

/// The stretch around a 0/0 in which the formula cannot be evaluated, and is interpolated instead.
#[derive(Clone, Debug)]
pub(crate) struct Gap {
    pub axis: usize,
    pub centre: f64,
    pub radius: f64,
    /// Coordinates outside it.
    pub nodes: Vec<f64>,
    /// The error of the interpolation.
    pub error: f64,
}

impl Gap {
    pub fn contains(&self, point: &[f64]) -> bool {
        (point[self.axis] - self.centre).abs() < self.radius
    }
}

/// Points with their weights.
pub type Stencil = Vec<(Vec<f64>, f64)>;

impl Sampling {
    /// The points of the band with this number.
    pub fn points(&self, band: usize, ends: &[(f64, f64)]) -> Vec<f64> {
        match self {
            Self::At(all) => all.get(band).map_or(Vec::new(), |samples| samples.points.clone()),
            Self::Even(0) | Self::Traced(..) => inner_point(ends),
            Self::Even(_) if ends.len() > MOST_SCANNED => inner_point(ends),
            Self::Even(cells) => {
                let count = (*cells as f64 + 1.0).powf(1.0 / ends.len() as f64).round().max(2.0);
                tensor(
                    &ends
                        .iter()
                        .map(|&(lo, hi)| evenly(lo, hi, count as usize - 1))
                        .collect::<Vec<_>>(),
                )
            }
        }
    }

    /// The number of the first band that is inside a formula.
    pub fn first_inner(&self) -> usize {
        if let Self::At(all) = self { all.partition_point(|samples| !samples.is_inner) } else { 0 }
    }

    /// Whether a point counts whatever its conditions say. The solver's points of a box are in its set
    /// but for rounding, and a first look must reach the formula.
    pub fn admits(&self, band: usize, point: &[f64]) -> bool {
        match (self, point) {
            (Self::At(all), [at]) => all.get(band).is_some_and(|own| own.roots.contains(at)),
            (Self::At(_) | Self::Even(0), [_, _, ..]) => true,
            _ => false,
        }
    }

    /// What stands for all the points of a band, if anything does.
    pub fn counterpart(&self, band: usize) -> Option<&Counterpart> {
        if let Self::At(all) = self { all.get(band)?.counterpart.as_ref() } else { None }
    }

    /// How many points that would be at least, so that too many can be refused first.
    pub fn least_count(&self) -> usize {
        if let Self::Even(cells) = self { *cells } else { 0 }
    }

    /// The points that stand in for this one, if it lies in a gap.
    pub fn stencil(&self, band: usize, point: &[f64]) -> Option<Stencil> {
        let Self::At(all) = self else { return None };
        let mut gaps = all.get(band)?.gaps.iter().filter(|gap| gap.contains(point)).peekable();
        gaps.peek()?;
        Some(gaps.fold(vec![(point.to_vec(), 1.0)], |stencil, Gap { axis, nodes, .. }| {
            let moved = |(mut other, weight): (Vec<f64>, f64), node: f64| {
                let factors = nodes
                    .iter()
                    .filter(|&&one| one != node)
                    .map(|one| (point[*axis] - one) / (node - one));
                other[*axis] = node;
                (other, weight * factors.product::<f64>())
            };
            stencil
                .iter()
                .flat_map(|entry| nodes.iter().map(|&node| moved(entry.clone(), node)))
                .collect()
        }))
    }
}

/// The point at this share of an interval. An infinite one is stretched from a finite one.
pub(crate) fn at_share(lo: f64, hi: f64, share: f64) -> f64 {
    let beyond = |share: f64| share / (1.0 - share).max(f64::EPSILON.sqrt());
    match (lo.is_finite(), hi.is_finite()) {
        (true, true) if share == 1.0 => hi,
        (true, true) if (hi - lo).is_finite() => (lo + (hi - lo) * share).min(hi),
        (true, true) => lo * (1.0 - share) + hi * share,
        (true, false) => lo + beyond(share),
        (false, true) => hi - beyond(1.0 - share),
        (false, false) => beyond(share) - beyond(1.0 - share),
    }
}

pub(crate) fn evenly(lo: f64, hi: f64, cells: usize) -> Vec<f64> {
    (0..=if lo < hi { cells } else { 0 })
        .map(|k| at_share(lo, hi, k as f64 / cells as f64))
        .collect()
}

/// A point of a box that is unlikely to be special in any way.
pub fn inner_point(ends: &[(f64, f64)]) -> Vec<f64> {
    let share = |axis: usize| 0.1 + 0.8 * ((axis + 1) as f64 * std::f64::consts::SQRT_2).fract();
    ends.iter().enumerate().map(|(axis, &(lo, hi))| at_share(lo, hi, share(axis))).collect()
}

/// Every choice of one coordinate from each axis.
pub(crate) fn tensor(axes: &[Vec<f64>]) -> Vec<f64> {
    let (count, mut points) = (axes.iter().map(Vec::len).product::<usize>(), Vec::new());
    for k in 0..count {
        let mut stride = count;
        for axis in axes {
            stride /= axis.len();
            points.push(axis[k / stride % axis.len()]);
        }
    }
    points
}
