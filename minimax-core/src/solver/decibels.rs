//! A mask in decibels has no value where the gain is 0, and no way across a null. So where its start fails, the same
//! mask on the plain gain leads to another. Only the model as written gives an answer.

use super::{Solver, bound_for, first_binding};
use crate::error::{Error, ErrorKind};
use crate::iterate::{Halt, Refutation};
use crate::model::instance::{Bind, Model};
use crate::model::purpose::{Lead, Purpose};
use crate::report::explain::explain;
use crate::report::solution::{Answer, Seed};
use crate::report::table::Table;
use crate::run::Settings;
use crate::run::journal::Journal;
use crate::run::stages::Stage;

impl Solver {
    /// `model` is bound anywhere, and is at the start.
    pub(super) fn with_a_lead<'a>(
        &self,
        bind: Bind<'_, 'a>,
        mut model: Model<'a>,
        seed: Option<&Seed>,
        settings: &Settings,
        journal: &mut Journal,
    ) -> Result<Answer, Error> {
        if !model.layout.has_decibels {
            return self.dispatch(bind, model, seed, settings, journal);
        }
        let (start, is_complex) =
            (model.start[..model.layout.visible()].to_vec(), model.layout.has_complex_decibels);
        let failure = match model.start_values().iter().all(|value| value.is_finite()) {
            true => match self.dispatch(bind, model, seed, settings, journal) {
                Err(error) if error.is_local() && journal.iterations_left() > 0 => Some(error),
                ending => return ending,
            },
            false => None,
        };
        // A complex gain has no sign to choose. One tap alone gives a filter the same gain everywhere.
        let with_tap =
            |j: usize| (0..start.len()).map(|k| if k == j { 1.0 } else { 0.0 }).collect();
        let leads: [(Lead, Vec<f64>); 2] = match is_complex {
            true => [0, start.len() / 2].map(|j| (Lead::Magnitude, with_tap(j))),
            false => [1.0, -1.0].map(|sign| (Lead::Signed(sign), start.clone())),
        };
        let mut led = self.lead(bind, leads[0].0, &leads[0].1, settings, journal)?;
        if led.is_err() {
            led = self.lead(bind, leads[1].0, &leads[1].1, settings, journal)?.or(led);
        }
        let (x, seed) = match led {
            Ok(answer) => (answer.x, Some(answer.seed.contacts_alone())),
            Err(error) if error.kind() == ErrorKind::Infeasible && error.is_certain() => {
                return Err(self.in_decibels(bind, error, settings));
            }
            Err(error) => (error.best().map_or(start, |best| best.x().to_vec()), None),
        };
        let model = first_binding(bind, Some(&x[..].into()), "start", settings)?;
        let answer = self.dispatch(bind, model, seed.as_ref(), settings, journal);
        answer.map_err(|error| {
            failure
                .filter(|_| error.is_local() && error.kind() != ErrorKind::Infeasible)
                .unwrap_or(error)
        })
    }

    /// The outer error ends the solve. A lead's steps are not the model's, so they are only counted.
    fn lead(
        &self,
        bind: Bind,
        lead: Lead,
        start: &[f64],
        settings: &Settings,
        journal: &mut Journal,
    ) -> Result<Result<Answer, Error>, Error> {
        let (bind, mut own) = (
            bound_for(bind, &Purpose { lead: Some(lead), ..Purpose::default() }),
            Journal::new(self.max_iterations, 0),
        );
        let (solver, settings) =
            (Self { prove: false, ..self.clone() }, &Settings { seeks_other: false, ..*settings });
        let model = first_binding(&bind, Some(&start.into()), "start", settings)?;
        let ending = solver.dispatch(&bind, model, None, settings, &mut own);
        journal.route.push(Stage::Lead);
        journal.counts.add(own.counts);
        match ending {
            Err(error) if error.kind() == ErrorKind::TimeLimit => Err(Error::out_of_time()),
            ending => Ok(ending),
        }
    }

    /// A lead's conflict as the model has it at the same design. It is not certain, as the gain might have another sign in each band.
    fn in_decibels(&self, bind: Bind, conflict: Error, settings: &Settings) -> Error {
        let Some(x) = conflict.best().map(|best| best.x()) else { return conflict };
        let measure = |mut model: Model| {
            let table = Table::at_start(&mut model, &[]);
            let is_named = |item: &usize| {
                conflict.conflicts().iter().any(|one| one.label() == table.entry(*item).label())
            };
            let is_broken = |&row: &usize| {
                Some(model.layout.item_of_row[row] as usize)
                    .filter(is_named)
                    .is_some_and(|item| table.entry(item).slack() < 0.0)
            };
            let refutation = Refutation {
                rows: model.shape.constraints().filter(is_broken).collect(),
                x: x.to_vec(),
                certain: false,
            };
            explain(&Halt::Infeasible(Box::new(refutation)), x, &mut model, &[], None)
        };
        self.survey(bind, &Purpose::default(), x, false, settings)
            .map_or_else(|error| error, |found| measure(found.model))
    }
}
