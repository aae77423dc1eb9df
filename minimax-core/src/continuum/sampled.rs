//! Finite problems at a design's peaks, for the layers above.

use super::amended::{LocalReduction, amend};
use super::sampler::{Sampler, curves};
use super::search::{Peak, Search};
use super::{Exchange, nearest};
use crate::error::Error;
use crate::model::discretisation::Discretisation;
use crate::model::instance::{Bind, Model};
use crate::model::sampling::Samples;
use crate::run::Settings;
use std::rc::Rc;

fn search<'b, 'a>(
    bind: Bind<'b, 'a>,
    x: &[f64],
    resolution: usize,
    settings: &Settings,
) -> Result<Search<'b, 'a>, Error> {
    let mut model = settings.bind_once(bind, x)?;
    model.start_from(x);
    Search::new(Sampler::new(bind, settings, &model), model, resolution)
}

impl Search<'_, '_> {
    /// Those of the peaks that have a value.
    pub(super) fn samples(&self, peaks: &[Vec<Peak>]) -> Vec<Samples> {
        let band = |(peaks, domain): (&Vec<Peak>, &super::sampler::Domain)| {
            let points = peaks
                .iter()
                .filter(|peak| peak.height.is_finite())
                .flat_map(|peak| peak.point.clone());
            domain.samples(points.collect())
        };
        peaks.iter().zip(&self.sampler.domains).map(band).collect()
    }
}

/// The peaks of the design `x`.
pub(crate) fn peaks_at(
    bind: Bind,
    x: &[f64],
    resolution: usize,
    settings: &Settings,
) -> Result<Vec<Samples>, Error> {
    let mut search = search(bind, x, resolution, settings)?;
    let peaks = search.survey(x, |_| Vec::new(), settings.tolerance)?;
    Ok(search.samples(&peaks))
}

/// The same, with about `count` other points, to stand for the intervals near that design.
pub(crate) fn samples_around(
    bind: Bind,
    x: &[f64],
    count: usize,
    resolution: usize,
    settings: &Settings,
) -> Result<Vec<Samples>, Error> {
    let mut exchange = Exchange::new(search(bind, x, resolution, settings)?, settings);
    exchange.choose_base(count);
    let peaks = exchange.search.survey(x, |_| Vec::new(), settings.tolerance)?;
    let mut samples = exchange.search.samples(&peaks);
    samples.iter_mut().zip(&exchange.base).for_each(|(samples, base)| samples.points.extend(base));
    Ok(samples)
}

/// The model at those peaks of `x` that are nearest to the contacts, with the curvature that their
/// movement adds; and the contacts' multipliers there.
pub(crate) fn at_contacts<'a>(
    bind: Bind<'_, 'a>,
    x: &[f64],
    mut active: Discretisation,
    resolution: usize,
    settings: &Settings,
) -> Result<(Model<'a>, Vec<(usize, f64)>), Error> {
    let mut search = search(bind, x, resolution, settings)?;
    let ends: Vec<_> = search.sampler.domains.iter().map(|domain| domain.ends.clone()).collect();
    for contact in &mut active.contacts {
        let Some(band) = contact.band else { continue };
        let own = ends.get(band).filter(|ends| ends.len() == contact.point.len());
        let own = own.ok_or_else(|| {
            Error::invalid_option("the changed model has other intervals than the solved one")
        })?;
        contact.point.iter_mut().zip(own).for_each(|(at, &(lo, hi))| *at = at.clamp(lo, hi));
    }
    let peaks = search.survey(x, |band| active.points(band), settings.tolerance.powi(2))?;
    let (mut points, mut reductions) = (vec![Vec::new(); ends.len()], Vec::new());
    for contact in &mut active.contacts {
        let Some(band) = contact.band else { continue };
        let Some(peak) =
            nearest(&peaks[band], &ends[band], &contact.point).map(|k| &peaks[band][k])
        else {
            continue;
        };
        contact.point.clone_from(&peak.point);
        if !points[band].chunks(peak.point.len()).any(|known| known == peak.point) {
            points[band].extend(&peak.point);
            reductions
                .extend(LocalReduction::new(&mut search.sampler, band, peak, x)?.map(Rc::new));
        }
    }
    let mut model = search.sampler.bind_freely(points, x, false)?;
    let (curves, bands) = (curves(&mut model), &model.layout.bands);
    let placed = |reduction: Rc<LocalReduction>| {
        let sample = bands[reduction.band].samples().position(|point| point == reduction.point)?;
        Some((curves[reduction.band].rows[sample]?, reduction))
    };
    let (reductions, multipliers) =
        (reductions.into_iter().filter_map(placed).collect(), active.multipliers_in(&model.layout));
    Ok((amend(model, Vec::new(), reductions), multipliers))
}
