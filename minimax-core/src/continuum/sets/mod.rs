//! Boxes that conditions cut to a set, and those with too many corners to scan. The worst case over one is a small
//! constrained problem, so the solver is its own search.

mod climb;
mod members;
mod movement;
mod tracking;

use super::proof::{Levels, Proof, prove};
use super::sampler::Sampler;
use super::search::grid::{self, Scatter};
use crate::error::Error;
use crate::iterate::Halt;
use crate::model::instance::Model;
use crate::model::profile::{Aim, Counterpart, SetRecord};
use crate::model::sampling::{MOST_SCANNED, at_share};
use crate::options::Method;
use crate::run::journal::Journal;
use crate::run::{Outcome, Settings, WarmStart};
pub(super) use members::admit;
use std::rc::Rc;
pub(super) use tracking::track;

/// An inner solve's error counts against the outer tolerance, so it gets this share of that.
const INNER_SHARE: f64 = 0.1;
/// A climb is one of many, and a convex model has a second engine to fall back on.
const MOST_ITERATIONS: [usize; 2] = [100, 1000];

pub(super) struct Set {
    /// One of its points, unless it is empty.
    pub anchor: Option<Vec<f64>>,
    is_convex: bool,
    pub counterpart: Option<Counterpart>,
    /// How far its samples spread along each axis.
    extent: Vec<f64>,
    /// For each piece, whether the last search found it concave and solved for its one peak.
    is_solved: Vec<bool>,
    /// Why the last search may have missed the worst case.
    pub doubt: Option<Doubt>,
}

pub(super) enum Doubt {
    /// It was only local, and there are too many dimensions to scan.
    Unscanned,
    /// The set has no end, and the formula still rises at this point.
    Growing(Vec<f64>),
}

/// What a proof makes of a set in which no point was found.
pub(super) enum Emptiness {
    Certain,
    /// It may have a point here.
    Near(Vec<f64>),
}

fn inner_model(
    record: &dyn SetRecord,
    aim: Option<Aim>,
    settings: &Settings,
) -> Result<Model<'static>, Error> {
    let binding = settings.binding();
    record.model(aim, &binding)?.validate(&binding)
}

fn solve(model: &mut Model, settings: &Settings) -> Result<Outcome, Error> {
    let mut journal = Journal::new(MOST_ITERATIONS[usize::from(model.convexity().is_known())], 0);
    let outcome = crate::route::solve(model, &WarmStart::default(), false, settings, &mut journal)?;
    if matches!(outcome.end, Err(Halt::TimeLimit)) {
        Err(Error::out_of_time())
    } else {
        Ok(outcome)
    }
}

impl Sampler<'_, '_> {
    /// The user's method is for the design, and the default one for the worst case.
    fn inner_settings(&self) -> Settings {
        Settings {
            method: Default::default(),
            hessian: Default::default(),
            tuning: Default::default(),
            tolerance: INNER_SHARE * self.settings.tolerance,
            deadline: self.binding.deadline,
            target: f64::NEG_INFINITY,
            seeks_other: false,
            ..self.settings
        }
    }

    pub(super) fn emptiness(
        &self,
        band: usize,
        record: &dyn SetRecord,
    ) -> Result<Emptiness, Error> {
        let below_zero = -f64::MIN_POSITIVE;
        let levels = Levels { ceiling: below_zero, aim: below_zero, limit: below_zero };
        match prove(
            &*record.depth(),
            None,
            &self.domains[band],
            &[],
            &levels,
            0,
            self.binding.deadline,
        ) {
            Proof::Bound(_) => Ok(Emptiness::Certain),
            Proof::Missed(_, point) | Proof::Failed(point, _) => Ok(Emptiness::Near(point)),
            Proof::OutOfTime => Err(Error::out_of_time()),
        }
    }

    /// The error for a set that has too many dimensions to be searched by samples.
    pub(super) fn unscanned(&self, band: usize, reason: &str) -> Error {
        let domain = &self.domains[band];
        Error::too_large(format!(
            "{} runs over {} dimensions, and past {MOST_SCANNED} a worst case is only found where the set is convex and the \
             formula is affine or concave in it, but {reason}; fix the parameters that matter least, or loop over a list of cases",
            domain.mention,
            domain.ends.len()
        ))
    }

    fn followed_record(&self, band: usize) -> Result<Rc<dyn SetRecord>, Error> {
        let domain = &self.domains[band];
        let rough = |record: &Rc<dyn SetRecord>| {
            record.conditions().iter().find_map(|one| one.roughness.clone())
        };
        let reason = match &domain.record {
            Some(record) => match rough(record) {
                Some(reason) => reason,
                None => return Ok(record.clone()),
            },
            None if !domain.is_cut => return Err(self.unscanned(band, "this one could not be recorded")),
            None => "write it as comparisons of formulas in the intervals' variables, joined by `&&` or `||`, with any Rust function over `minimax::Real`".into(),
        };
        Err(Error::invalid_model(format!(
            "the boundary that the `if` of {} draws in its box cannot be followed: {reason}",
            domain.mention
        )))
    }

    /// Finds out what kind of set a band has, and returns its first samples.
    pub(super) fn explore(
        &mut self,
        band: usize,
        count: usize,
    ) -> Result<(Scatter, Vec<f64>), Error> {
        let (record, ends) = (self.followed_record(band)?, self.domains[band].ends.clone());
        let mut model = inner_model(&*record, None, &self.inner_settings())?;
        let (is_convex, is_large) = (model.convexity().is_known(), ends.len() > MOST_SCANNED);
        if is_large && !is_convex {
            return Err(self.unscanned(band, "its set is not known to be convex"));
        }
        if is_large && record.pieces() == 0 {
            return Err(self.unscanned(
                band,
                "it has an `if`, a rounding or a function that cannot be followed",
            ));
        }
        let Model { functions, start, lower, upper, .. } = &mut model;
        // The published methods do better on a few samples than on a counterpart's cones.
        let is_wanted = is_convex && (is_large || self.settings.method == Method::Auto);
        let program = is_wanted
            .then(|| functions.cone_program(start, [lower, upper], self.binding.limits.memory));
        let counterpart = program.flatten().and_then(|program| record.counterpart(&program));
        let centre: Vec<f64> = ends.iter().map(|&(lo, hi)| at_share(lo, hi, 0.5)).collect();
        let mut points = admit(record.conditions(), &ends, &centre).unwrap_or_default();
        let mut scatter = Scatter::default();
        if counterpart.is_none() || points.is_empty() {
            scatter = Scatter::new(ends.len(), count);
            members::gather(
                record.conditions(),
                &ends,
                &scatter.points(&ends),
                &mut points,
                self.binding.deadline,
            )?;
        }
        if points.is_empty() {
            points = self.last_resort(band, &*record, model, &centre)?;
        }
        points.truncate(if counterpart.is_some() { ends.len() } else { usize::MAX });
        let anchor = points.get(..ends.len()).map(<[f64]>::to_vec);
        let spread = scatter.fit_to(&points, ends.len());
        let lengths = grid::lengths(&ends, anchor.as_deref().unwrap_or(&centre));
        let extent = spread
            .into_iter()
            .zip(lengths)
            .map(|(own, other)| if own > 0.0 { own.min(f64::MAX) } else { other })
            .collect();
        let counterpart = counterpart.filter(|_| anchor.is_some());
        self.domains[band].set = Some(Set {
            anchor,
            is_convex,
            counterpart,
            extent,
            is_solved: Vec::new(),
            doubt: None,
        });
        Ok((scatter, points))
    }

    /// A point of a set that no sample has led to, or none if it is certain that there is none.
    fn last_resort(
        &self,
        band: usize,
        record: &dyn SetRecord,
        mut model: Model,
        centre: &[f64],
    ) -> Result<Vec<f64>, Error> {
        let (domain, settings) = (&self.domains[band], self.inner_settings());
        let mut search_from = |start: &[f64]| {
            model.start_from(start);
            let outcome = solve(&mut model, &settings)?;
            Ok::<_, Error>(match outcome.end {
                Ok(()) => Some(outcome.x[..centre.len()].to_vec()),
                Err(Halt::Infeasible(refutation)) if refutation.certain => Some(Vec::new()),
                Err(_) => None,
            })
        };
        if let Some(found) = search_from(centre)? {
            return Ok(found);
        }
        let Emptiness::Near(point) = self.emptiness(band, record)? else { return Ok(Vec::new()) };
        let found = admit(record.conditions(), &domain.ends, &point)
            .map_or_else(|| search_from(&point), |point| Ok(Some(point)))?;
        found.ok_or_else(|| {
            Error::invalid_model(format!(
                "no point was found at which the `if` of {} holds, and nothing shows that there is none; narrow the intervals around the set",
                domain.mention
            ))
        })
    }
}
