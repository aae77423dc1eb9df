//! The outer loop for integrals. Each is a Gauss sum, whose panels are halved until it is right at the answer.

use super::{Solver, bound_for};
use crate::error::{Error, ErrorKind};
use crate::model::functions::Binding;
use crate::model::instance::{Bind, Instance, Model};
use crate::model::purpose::Purpose;
use crate::model::sampling::{Panels, Samples, Sampling};
use crate::random::Random;
use crate::report::solution::Answer;
use crate::report::table::Table;
use crate::run::Settings;
use crate::run::journal::Journal;
use crate::run::stages::Stage;
use std::sync::Arc;

/// An integral is right if it is within the second share of the tolerance, beside the integral of its magnitude. Panels
/// are halved down to the first, so that the next answer, which is a little elsewhere, seldom needs more.
const SHARES: [f64; 2] = [0.01, 0.1];
const MOST_ROUNDS: usize = 30;
/// An integral inside a term over an interval is measured at its peaks, and at the ends of so many even cells.
const CELLS: usize = 16;
/// A start such as 0 hides an integrand's shape, so it is first measured this share of each unknown's size away.
const BESIDE: f64 = 0.05;

/// The same problem with these panels.
pub(super) fn on_panels<'b, 'a>(
    bind: Bind<'b, 'a>,
    panels: &Arc<Panels>,
) -> impl Fn(&Binding) -> Result<Instance<'a>, Error> + use<'a, 'b> {
    let panels = panels.clone();
    // Those of a measurement further in come first.
    move |binding| match binding.panels.is_empty() && !panels.is_empty() {
        true => bind(&Binding { panels: panels.clone(), ..binding.clone() }),
        false => bind(binding),
    }
}

/// What a design needs.
pub(super) struct Measured {
    pub panels: Arc<Panels>,
    /// Why some integral has no value there.
    unsettled: Option<String>,
}

impl Measured {
    pub fn settled(self, model: &Model, x: &[f64]) -> Result<Arc<Panels>, Error> {
        let Some(fault) = self.unsettled else { return Ok(self.panels) };
        Err(Error::not_finite(format!(
            "{fault} at {}; keep its formula finite, or make it fall off towards an infinite end",
            model.layout.describe_point(x)
        )))
    }
}

/// Adds the panels that `x` needs at this tolerance. With `peaks`, those count beside an even scan.
pub(super) fn measure(
    bind: Bind,
    binding: &Binding,
    (x, peaks): (&[f64], &[Samples]),
    panels: &Arc<Panels>,
    tolerance: f64,
) -> Result<Measured, Error> {
    let mut measured = Measured { panels: panels.clone(), unsettled: None };
    for sampling in [Sampling::Even(CELLS)]
        .into_iter()
        .chain((!peaks.is_empty()).then(|| Sampling::At(peaks.to_vec())))
    {
        let binding = Binding {
            sampling,
            is_forgiving: true,
            start: x.to_vec(),
            panels: measured.panels.clone(),
            measuring: Some(SHARES.map(|share| share * tolerance)),
            ..binding.clone()
        };
        let layout = bind(&binding)?.into_layout();
        Arc::make_mut(&mut measured.panels).extend(layout.panels);
        measured.unsettled = measured.unsettled.or(layout.unsettled);
    }
    Ok(measured)
}

/// How many there are beside each integral's first.
fn count(panels: &Panels) -> usize {
    panels.values().map(|ends| ends.len() - 2).sum()
}

/// Every objective at once.
pub(super) fn whole(model: &Model) -> Purpose {
    Purpose {
        limits: vec![0.0; model.layout.objectives.len().saturating_sub(1)],
        ..Purpose::default()
    }
}

impl Solver {
    /// `model` is bound anywhere, and is at the start.
    pub(super) fn by_panels<'a>(
        &self,
        bind: Bind<'_, 'a>,
        model: Model<'a>,
        settings: &Settings,
        journal: &mut Journal,
    ) -> Result<Answer, Error> {
        let (all, start) =
            (bound_for(bind, &whole(&model)), &model.start[..model.layout.visible()]);
        // The later objectives are not bound yet.
        let has_integrals = model.layout.has_integrals
            || (model.layout.objectives.len() > 1
                && settings.bind_once(&all, start)?.layout.has_integrals);
        if !has_integrals {
            return self.by_priorities(bind, model, settings, journal);
        }
        let mut x = start.to_vec();
        let (mut random, binding, tolerance) =
            (Random::new(0), settings.binding(), settings.tolerance);
        let beside = |(j, &x): (usize, &f64)| {
            let size = if x == 0.0 { (model.upper[j] - model.lower[j]).min(1.0) } else { x.abs() };
            random.near(x, BESIDE * size, model.lower[j], model.upper[j])
        };
        let beside: Vec<f64> = x.iter().enumerate().map(beside).collect();
        let known = self.seed.as_ref().map(|seed| seed.panels.clone()).unwrap_or_default();
        let mut panels = measure(&all, &binding, (&beside, &[]), &known, tolerance.sqrt())?.panels;
        let mut solver = self.clone();
        for _ in 0..MOST_ROUNDS {
            let bind = on_panels(bind, &panels);
            let first = super::first_binding(&bind, Some(&x[..].into()), "start", settings)?;
            let ending = solver.by_priorities(&bind, first, settings, journal);
            let (at, peaks) = match &ending {
                Ok(answer) => (&answer.x[..], &answer.peaks[..]),
                Err(error)
                    if matches!(error.kind(), ErrorKind::TimeLimit | ErrorKind::Interrupted) =>
                {
                    return ending;
                }
                Err(error) if error.kind() == ErrorKind::Unbounded => {
                    (&error.0.far[..x.len()], &[][..])
                }
                Err(error) => (error.best().map_or(&x[..], |best| best.x()), &[][..]),
            };
            let measured = measure(&all, &binding, (at, peaks), &panels, tolerance)?;
            if count(&measured.panels) == count(&panels) || measured.unsettled.is_some() {
                let settled = measured.settled(&model, at);
                return match (ending, settled) {
                    (Err(error), Err(_)) if error.kind() == ErrorKind::Unbounded => Err(error),
                    (_, Err(error)) | (Err(error), _) => Err(error),
                    (Ok(answer), Ok(panels)) => {
                        self.with_their_error(answer, &all, panels, settings)
                    }
                };
            }
            journal.route.push(Stage::Panels);
            let history = match ending {
                Ok(answer) => {
                    // The hidden unknowns and their rows are others on other panels.
                    (x, solver.seed) = (answer.x, Some(answer.seed.contacts_alone()));
                    answer.history
                }
                Err(error) => error.0.history,
            };
            journal.resume(history, self.max_iterations);
            panels = measured.panels;
        }
        Err(Error::new(
            ErrorKind::Stalled,
            format!(
                "the answer still moves each time that the integrals get finer panels, now from {}; there may be no optimum, or try a looser `Solver::tolerance`",
                model.layout.describe_point(&x)
            ),
        ))
    }

    /// Adds to an answer's accuracy what halving every panel changes.
    fn with_their_error(
        &self,
        mut answer: Answer,
        bind: Bind,
        panels: Arc<Panels>,
        settings: &Settings,
    ) -> Result<Answer, Error> {
        let halved = |ends: &Vec<f64>| {
            ends.windows(2)
                .flat_map(|pair| [pair[0], 0.5 * (pair[0] + pair[1])])
                .chain([1.0])
                .collect()
        };
        let finer =
            Arc::new(panels.iter().map(|(key, ends)| (key.clone(), halved(ends))).collect());
        let table = |panels: &Arc<Panels>| {
            let sampling = Sampling::At(answer.peaks.clone());
            let binding = Binding {
                sampling,
                is_forgiving: true,
                panels: panels.clone(),
                ..settings.binding()
            };
            let mut model = bind(&binding)?.freed().validate(&binding)?;
            model.start_from(&answer.x);
            Ok::<_, Error>(Table::at_start(&mut model, &[]))
        };
        let (own, finer) = (table(&panels)?, table(&finer)?);
        let changes = own.records.iter().zip(&finer.records).zip(&answer.table.records);
        let priced = changes
            .filter(|one| one.1.multiplier != 0.0)
            .map(|((a, b), at)| (at.multiplier * (a.value - b.value)).abs());
        // At a kink halving takes off three quarters of the error, and at a singular end perhaps only half.
        let error = 2.0 * priced.sum::<f64>();
        let outwards = if answer.maximize { -error } else { error };
        answer.accuracy += error;
        answer.bound = answer.bound.map(|bound| bound - outwards);
        answer.proved_bound = answer.proved_bound.map(|bound| bound + outwards);
        answer.seed.panels = panels;
        Ok(answer)
    }
}
