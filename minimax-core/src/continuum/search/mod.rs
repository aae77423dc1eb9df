//! The worst case of one design over all its bands.

mod edges;
pub(super) mod grid;
mod limits;
pub(super) mod line;
mod mending;
pub(super) mod poles;
pub(super) mod surface;

use super::sampler::{Curve, Domain, Sampler, curves};
use crate::error::Error;
use crate::limits::Limits;
use crate::linalg::{largest, max_abs};
use crate::model::functions::Binding;
use crate::model::instance::{Model, expect_terms};
use crate::model::layout::{Band, Layout};
use crate::random::Random;
use grid::Scatter;
use surface::Surface;

/// A box has this many samples for each cell of an interval, and an interval at least this many cells
/// for each unknown, which may each bring a peak.
const BOX_DENSITY: usize = 4;
const CELLS_PER_UNKNOWN: usize = 5;
/// Each coordinate of a sample is held in its scatter, in the list that is bound, and in the model's names.
const COORDINATE_BYTES: f64 = 56.0;
/// Past this many times its finite end, or 1, an infinite interval counts as its tail.
const TAIL: f64 = 1e2;
/// A pole with no divisor to show it falls by the first share within the second, of its position.
const SPIKE: [f64; 2] = [1e-2, 1e-13];

#[derive(Clone, Debug)]
pub(super) struct Peak {
    pub point: Vec<f64>,
    pub height: f64,
    /// Where the top is likely to be, if it was not climbed.
    pub guess: Vec<f64>,
}

impl Peak {
    pub fn at(point: &[f64], height: f64) -> Self {
        Self { point: point.to_vec(), height, guess: point.to_vec() }
    }

    pub fn distance(&self, ends: &[(f64, f64)], point: &[f64]) -> f64 {
        if let (&[own], &[other]) = (&self.point[..], point) {
            return (own - other).abs();
        }
        let lengths = grid::lengths(ends, &self.point);
        (0..point.len()).map(|k| (point[k] - self.point[k]).abs() / lengths[k]).fold(0.0, f64::max)
    }
}

/// What a search of one band needs to know.
#[derive(Clone, Debug, Default)]
pub(super) struct Wanted {
    /// A height that matters, and one that may be rounding.
    pub allowance: f64,
    pub noise: f64,
    /// Points that were peaks before.
    pub known: Vec<f64>,
}

pub(super) struct Search<'b, 'a> {
    pub sampler: Sampler<'b, 'a>,
    /// The model at every sample of the first look.
    pub scan: Model<'a>,
    scatters: Vec<Scatter>,
    /// The share of the peaks that each band may be expected to have.
    pub shares: Vec<f64>,
    /// Unknowns with nothing special about them, at which what is true of all designs can be seen.
    pub generic: Vec<f64>,
}

impl<'b, 'a> Search<'b, 'a> {
    /// `model` is bound anywhere, and is at the start.
    pub fn new(
        sampler: Sampler<'b, 'a>,
        model: Model<'a>,
        resolution: usize,
    ) -> Result<Self, Error> {
        let (x, mut random) = (model.start[..model.layout.visible()].to_vec(), Random::new(0));
        let vary = |(j, &at): (usize, &f64)| {
            random.near(
                at,
                0.1 * if at == 0.0 { 1.0 } else { at.abs() },
                model.lower[j],
                model.upper[j],
            )
        };
        let generic = x.iter().enumerate().map(vary).collect();
        let shares = shares(&sampler.domains);
        let mut search = Self { sampler, scan: model, scatters: Vec::new(), shares, generic };
        let Binding { limits, deadline, .. } = search.sampler.binding;
        let ripple_cells = |share: f64| (share * (CELLS_PER_UNKNOWN * x.len()) as f64) as usize;
        let (mut rows, mut bytes) = (0.0, 0.0);
        for (Domain { ends, .. }, &share) in search.sampler.domains.iter().zip(&search.shares) {
            let cells = resolution.max(ripple_cells(share)) as f64;
            let count = if ends.len() > 1 {
                Scatter::count(ends.len(), BOX_DENSITY as f64 * cells)
            } else {
                cells
            };
            rows += count;
            bytes += count * COORDINATE_BYTES * ends.len() as f64;
        }
        limits.check_rows(rows)?;
        limits.check_memory(bytes + Limits::solver_bytes(0.0, rows))?;
        search.sampler.trace(&search.generic);
        let mut points = Vec::new();
        for (band, layout) in search.scan.layout.bands.iter().enumerate() {
            if deadline.has_passed() {
                return Err(Error::out_of_time());
            }
            let ripple_cells = ripple_cells(search.shares[band]);
            let cells = resolution.max(ripple_cells);
            let (scatter, own) = match layout.ends[..] {
                [(lo, hi)] => {
                    let mut own = grid::line(lo, hi, cells, ripple_cells);
                    search.sampler.add_edges(band, &mut own)?;
                    (Scatter::default(), own)
                }
                _ if layout.is_set() => search.sampler.explore(band, BOX_DENSITY * cells)?,
                _ => {
                    let scatter = Scatter::new(layout.ends.len(), BOX_DENSITY * cells);
                    let own = scatter.points(&layout.ends);
                    (scatter, own)
                }
            };
            points.push(own);
            search.scatters.push(scatter);
        }
        search.scan = search.sampler.bind(points.clone(), &search.generic)?;
        expect_terms(search.scan.shape)?;
        search.expect_worst_cases()?;
        let (seen, mut changed) = (curves(&mut search.scan), false);
        for (band, points) in points.iter_mut().enumerate() {
            changed |= search.mend(band, points, seen[band].heights.clone())?;
        }
        if changed {
            search.scan = search.sampler.bind(points, &x)?;
        }
        search.scan.start_from(&x);
        Ok(search)
    }

    /// A worst case of nothing would be minus infinity.
    fn expect_worst_cases(&self) -> Result<(), Error> {
        let Layout { names, worst_cases, .. } = &self.scan.layout;
        let Some(empty) = worst_cases.iter().find(|worst| names.items_of(worst.family).is_empty())
        else {
            return Ok(());
        };
        Err(Error::invalid_model(format!(
            "the worst case of `{}` has no value, as its `if` holds at no point of its intervals",
            names.families[empty.family].caption.label
        )))
    }

    /// A sentence for each term or row that has a band without points.
    pub fn left_out(&self) -> Vec<String> {
        let is_empty =
            |band: &&Band| band.is_cut && band.first_items.first() == band.first_items.last();
        let remark = |bands: &[Band]| {
            let (count, name) = (
                bands.iter().filter(is_empty).count(),
                self.scan.layout.names.families[bands[0].family].mention(&[]),
            );
            let turns = if count < bands.len() {
                format!(" in {count} of its {} turns", bands.len())
            } else {
                String::new()
            };
            (count > 0).then(|| format!("{name}{turns}, as its `if` leaves an empty set"))
        };
        self.scan.layout.bands.chunk_by(|a, b| a.family == b.family).filter_map(remark).collect()
    }

    pub fn bands(&self) -> usize {
        self.sampler.domains.len()
    }

    pub fn points(&self, band: usize) -> &[f64] {
        &self.scan.layout.bands[band].points
    }

    /// Makes these points of an interval part of every later look.
    pub fn remember(&mut self, band: usize, new: &[f64]) -> Result<(), Error> {
        let mut points: Vec<Vec<f64>> =
            (0..self.bands()).map(|band| self.points(band).to_vec()).collect();
        points[band].extend(new);
        points[band].sort_by(f64::total_cmp);
        points[band].dedup();
        self.scan = self.sampler.bind(points, &self.generic)?;
        Ok(())
    }

    /// The curves of the first look. Where a tail is undefined it has overflowed, and is left out.
    pub fn look(&mut self, x: &[f64]) -> Vec<Curve> {
        self.scan.start_from(x);
        for (worst, &level) in self.scan.layout.worst_cases.iter().zip(&self.sampler.binding.levels)
        {
            self.scan.start[worst.unknown] = level;
        }
        let mut seen = curves(&mut self.scan);
        for (curve, band) in
            seen.iter_mut().zip(&self.scan.layout.bands).filter(|one| one.1.ends.len() == 1)
        {
            let overflowed = |&(ref height, at): &(&mut f64, &f64)| {
                height.is_nan() && at.abs() > tail_of(band.ends[0])
            };
            curve
                .heights
                .iter_mut()
                .zip(&band.points)
                .take_while(overflowed)
                .for_each(|one| *one.0 = f64::NEG_INFINITY);
            curve
                .heights
                .iter_mut()
                .zip(&band.points)
                .rev()
                .take_while(overflowed)
                .for_each(|one| *one.0 = f64::NEG_INFINITY);
        }
        seen
    }

    /// Each band's peaks. Those of an interval are climbed only if they must be `exact`.
    pub fn peaks(
        &mut self,
        x: &[f64],
        seen: &[Curve],
        wanted: &[Wanted],
        exact: bool,
    ) -> Result<Vec<Vec<Peak>>, Error> {
        let is_line = |band: usize| self.sampler.domains[band].ends.len() == 1;
        let samples = |band: usize| {
            if is_line(band) {
                line::samples(self.points(band), &seen[band].heights)
            } else {
                Vec::new()
            }
        };
        let samples: Vec<_> = (0..self.bands()).map(samples).collect();
        let brackets = match exact {
            true => line::search(&mut self.sampler, samples, wanted, x)?,
            false => samples
                .iter()
                .zip(wanted)
                .map(|(samples, wanted)| line::brackets(samples, wanted))
                .collect(),
        };
        let mut all: Vec<Vec<Peak>> =
            brackets.iter().map(|found| found.iter().map(line::Bracket::peak).collect()).collect();
        for (band, layout) in
            self.scan.layout.bands.iter().enumerate().filter(|one| one.1.ends.len() > 1)
        {
            let mut surface = Surface { sampler: &mut self.sampler, band, x };
            all[band] = surface.search(
                &self.scatters[band],
                &layout.points,
                &seen[band].heights,
                &wanted[band],
            )?;
        }
        // A climb can land on a 0/0 that no divisor or sample showed.
        for band in 0..self.bands() {
            let undefined = all[band].iter().find(|peak| {
                peak.height == f64::INFINITY
                    && peak.point.len() == 1
                    && !self.points(band).contains(&peak.point[0])
            });
            if let Some(Peak { point, .. }) = undefined
                && !self.sampler.heights(band, point, &self.generic)?[0].is_finite()
                && self.bridge(band, 0, point)?
            {
                return self.peaks(x, seen, wanted, exact);
            }
        }
        Ok(all)
    }

    /// The peaks of a design that no solve has given levels or allowances for.
    pub fn survey(
        &mut self,
        x: &[f64],
        known: impl Fn(usize) -> Vec<f64>,
        tolerance: f64,
    ) -> Result<Vec<Vec<Peak>>, Error> {
        if !self.sampler.binding.levels.is_empty() {
            let peaks = self.survey_at_levels(x, &known, tolerance)?;
            let mut tops = self.sampler.bind_freely(points_of(&peaks), x, false)?;
            tops.start_values();
            self.sampler.binding.levels = tops.levels();
        }
        self.survey_at_levels(x, known, tolerance)
    }

    pub fn survey_at_levels(
        &mut self,
        x: &[f64],
        known: impl Fn(usize) -> Vec<f64>,
        tolerance: f64,
    ) -> Result<Vec<Vec<Peak>>, Error> {
        self.sampler.trace(x);
        let seen = self.look(x);
        let wanted = |(band, curve): (usize, &Curve)| {
            let allowance = tolerance * largest(&curve.heights).1.abs().min(f64::MAX);
            Wanted { allowance, noise: allowance, known: known(band) }
        };
        self.peaks(x, &seen, &seen.iter().enumerate().map(wanted).collect::<Vec<_>>(), true)
    }

    /// A pole that the model has whatever the design, and that no design's own size may hide.
    pub fn fixed_pole(&self) -> Option<(usize, Vec<f64>)> {
        (0..self.bands()).find_map(|band| Some((band, self.root_pole(band, &self.generic, true)?)))
    }

    fn root_pole(&self, band: usize, x: &[f64], is_fixed: bool) -> Option<Vec<f64>> {
        let domain = &self.sampler.domains[band];
        let (profile, path) =
            (domain.outline.as_deref()?, (self.points(band), domain.ends.len() == 1));
        let divisors = (0..profile.divisors()).filter(|&k| profile.has_unknowns(k) != is_fixed);
        poles::find(profile, divisors, x, &domain.ends, path, |point| domain.is_gap(point))
    }

    /// A band with a point where it goes to infinity: at the root of a divisor, or at one of the peaks.
    pub fn pole(
        &mut self,
        x: &[f64],
        peaks: &[Vec<Peak>],
        seen: &[Curve],
    ) -> Result<Option<(usize, Vec<f64>)>, Error> {
        for band in 0..self.bands() {
            if let Some(point) = self.root_pole(band, x, false) {
                return Ok(Some((band, point)));
            }
            let towering = largest(&seen[band].heights).1 + 0.1 * max_abs(&seen[band].heights);
            for peak in peaks[band].iter().filter(|peak| peak.height > towering) {
                if self.is_spike(band, &peak.point, x)? {
                    return Ok(Some((band, peak.point.clone())));
                }
            }
        }
        Ok(None)
    }

    /// What the curve gains over the last doubling of the distance, if this point is the last sample on
    /// the way to infinity, and otherwise 0.
    pub fn last_rise(&mut self, band: usize, point: &[f64], x: &[f64]) -> Result<f64, Error> {
        let ends = &self.sampler.domains[band].ends;
        let is_last = |axis: usize| {
            point[axis].abs() > tail_of(ends[axis])
                && self
                    .points(band)
                    .chunks(ends.len())
                    .all(|other| other[axis] / point[axis] <= 1.0)
        };
        let nearer: Vec<f64> = (0..ends.len())
            .map(|axis| point[axis] * if is_last(axis) { 0.5 } else { 1.0 })
            .collect();
        if nearer == point || self.sampler.domains[band].set.is_some() {
            return Ok(0.0);
        }
        let heights = self.sampler.heights(band, &[point, &nearer].concat(), x)?;
        Ok(heights[0] - heights[1])
    }

    /// Whether the curve falls away on both sides within a few hundred roundings of this point.
    pub fn is_spike(&mut self, band: usize, point: &[f64], x: &[f64]) -> Result<bool, Error> {
        let ends = &self.sampler.domains[band].ends;
        let moved = |sign: f64| {
            point.iter().zip(ends).map(move |(at, &(lo, hi))| {
                (at + sign * SPIKE[1] * at.abs().max((hi - lo).min(1.0))).clamp(lo, hi)
            })
        };
        let sides = [1.0, -1.0].map(|sign| moved(sign).collect::<Vec<_>>());
        let points: Vec<f64> = point
            .iter()
            .chain(sides.iter().filter(|side| *side != point).flatten())
            .copied()
            .collect();
        let heights = self.sampler.heights(band, &points, x)?;
        let top = heights[0].abs();
        Ok(top == f64::INFINITY
            || heights[1..].iter().all(|side| side.abs() < (1.0 - SPIKE[0]) * top))
    }
}

pub(super) fn points_of(peaks: &[Vec<Peak>]) -> Vec<Vec<f64>> {
    peaks
        .iter()
        .map(|peaks| peaks.iter().flat_map(|peak| peak.point.iter().copied()).collect())
        .collect()
}

/// Intervals that do not overlap are parts of one axis, as a filter's bands are, and share by their
/// widths. Others share alike.
fn shares(domains: &[Domain]) -> Vec<f64> {
    let mut sides: Vec<(f64, f64)> = domains.iter().map(|domain| domain.ends[0]).collect();
    sides.sort_by(|a, b| a.0.total_cmp(&b.0));
    let whole: f64 = sides.iter().map(|side| side.1 - side.0).sum();
    let is_one_axis = whole.is_normal()
        && sides.windows(2).all(|pair| pair[0].1 <= pair[1].0)
        && domains.iter().all(|domain| domain.ends.len() == 1);
    let share = |domain: &Domain| match is_one_axis {
        true => (domain.ends[0].1 - domain.ends[0].0) / whole,
        false => 1.0 / domains.len() as f64,
    };
    domains.iter().map(share).collect()
}

/// The distance from 0 at which an interval's tail begins. A finite one has none.
pub(super) fn tail_of((lo, hi): (f64, f64)) -> f64 {
    let finite = [lo, hi]
        .into_iter()
        .filter(|end| end.is_finite())
        .fold(1.0, |most: f64, end| most.max(end.abs()));
    if lo.is_finite() && hi.is_finite() { f64::INFINITY } else { TAIL * finite }
}
