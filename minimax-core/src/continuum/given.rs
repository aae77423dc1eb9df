//! The worst case of a design that is given.

use super::ceiling::Ceiling;
use super::sampler::Sampler;
use super::search::{Peak, Search};
use super::{Exchange, MOST_ROUNDS, Request};
use crate::error::Error;
use crate::iterate::Halt;
use crate::model::discretisation::Discretisation;
use crate::model::instance::{Bind, Model};
use crate::report::table::Table;
use crate::run::Settings;
use crate::run::journal::Journal;

/// A peak's value is what is asked for, so it is climbed to this share of the tolerance.
const FINER: f64 = 1e-3;

pub(crate) struct Surveyed<'a> {
    /// At the design, and bound at its peaks.
    pub model: Model<'a>,
    pub scan: Option<Table>,
    pub left_out: Vec<String>,
    /// If a proof was asked for: no term over an interval is above this.
    pub bound: Option<f64>,
}

/// `model` is bound anywhere, and is at the design. A model with no intervals is its own survey.
pub(crate) fn survey<'a>(
    bind: Bind<'_, 'a>,
    model: Model<'a>,
    request: Request,
    settings: &Settings,
) -> Result<Surveyed<'a>, Error> {
    if model.layout.bands.is_empty() {
        return Ok(Surveyed {
            model,
            scan: None,
            left_out: Vec::new(),
            bound: request.prove.then_some(f64::NEG_INFINITY),
        });
    }
    let search = Search::new(Sampler::new(bind, settings, &model), model, request.resolution)?;
    let (mut exchange, journal) = (Exchange::new(search, settings), Journal::default());
    let x = exchange.x.clone();
    for _ in 0..MOST_ROUNDS {
        let peaks = exchange.peaks_of_given(&x, &journal)?;
        let mut model = exchange.at_peaks(&peaks, &x)?;
        let bound = if request.prove {
            let (active, tolerance) = (Discretisation::default(), settings.tolerance);
            let ceilings = Ceiling::all(&mut model, &exchange.search, &active, None, tolerance);
            exchange.prove(&peaks, &ceilings, &journal)?
        } else {
            None
        };
        if bound.is_some() || !request.prove {
            let scan =
                cfg!(feature = "plot").then(|| Table::at_start(&mut exchange.search.scan, &[]));
            return Ok(Surveyed { model, scan, left_out: exchange.search.left_out(), bound });
        }
    }
    let halt = |row| {
        Halt::Unproved(row, "the proof keeps finding peaks that the search does not climb".into())
    };
    let point = exchange.search.points(0)[..exchange.search.sampler.domains[0].ends.len()].to_vec();
    Err(exchange.fault_at(0, &point, halt, &x, &journal))
}

impl Exchange<'_, '_, '_> {
    /// Fails where a band has no worst case. What a proof has found counts as a peak.
    fn peaks_of_given(&mut self, x: &[f64], journal: &Journal) -> Result<Vec<Vec<Peak>>, Error> {
        let mut peaks = self.search.survey(
            x,
            |band| self.found[band].clone(),
            FINER * self.settings.tolerance,
        )?;
        peaks.iter_mut().for_each(|peaks| peaks.retain(|peak| peak.height > f64::NEG_INFINITY));
        let seen = self.search.look(x);
        if let Some((band, point)) =
            self.search.pole(x, &peaks, &seen)?.or(self.search.fixed_pole())
        {
            return Err(self.fault_at(band, &point, Halt::Pole, x, journal));
        }
        if let Some((band, point)) = self.towering_tail()? {
            return Err(self.fault_at(band, &point, Halt::Growing, x, journal));
        }
        self.doubt(x, journal).map_or(Ok(peaks), Err)
    }
}
