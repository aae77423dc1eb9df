//! The conic engine on a model whose norms have curved parts. Each step is taken on their tangents at its own point.
//! It has no line search, so it only leads the way for another engine.

use super::{AIMS, ConicRun, IDENTIFIED, declined};
use crate::conic::{Analysis, System};
use crate::history::{Iteration, Step};
use crate::iterate::{Halt, Omitted};
use crate::methods::conic::{Conic, State};
use crate::model::instance::Model;
use crate::plan::Engine;
use crate::run::journal::Journal;
use crate::run::stages::Stage;
use crate::run::{Outcome, Settings};
use std::sync::Arc;

pub(crate) fn lead(
    model: &mut Model,
    omitted: &Omitted,
    settings: &Settings,
    journal: &mut Journal,
) -> Outcome {
    let Settings { limits, deadline, tolerance, .. } = *settings;
    let held: Vec<usize> = omitted.directions.iter().map(|null| null.unknown).collect();
    let (mut outcome, mut state, mut known) =
        (declined(model, Engine::ConicOnTangents), None::<State>, None::<Arc<Analysis>>);
    loop {
        let Model { functions, start, lower, upper, shape, .. } = model;
        let from = state.as_ref().map_or(&*start, |state| &state.x);
        let x: Vec<f64> = (0..shape.unknowns).map(|j| from[j].clamp(lower[j], upper[j])).collect();
        let Some(mut program) = functions
            .tangent_program(&x, [lower, upper], limits.memory)
            .filter(|own| own.is_finite())
        else {
            return outcome;
        };
        program.add_bounds(lower, upper, shape.rows());
        known = known
            .filter(|known| known.fits(&program))
            .or_else(|| Analysis::new(&program, &limits).map(Arc::new));
        let system =
            known.clone().map(|known| System::new(&program, known, &held, limits, deadline));
        let engine = system.and_then(|system| match state.take() {
            Some(state) => Conic::resume(system, state),
            None => Conic::new(system)
                .inspect(|_| journal.route.push(Stage::Engine(Engine::ConicOnTangents))),
        });
        let Some(mut engine) = engine else { return outcome };
        let size = engine.cost().abs();
        let length = engine
            .step(AIMS[0] * (tolerance * size + engine.rounding()))
            .filter(|_| !engine.is_lost());
        let mut run = ConicRun { model, program: &program, omitted, settings, journal, outcome };
        let end = run.journal.check_limit().and_then(|()| match length {
            Some(_) => run.record(
                &engine.x,
                Iteration { length, ..Iteration::new(Step::Decrease) },
                engine.gap() / size,
            ),
            None => Err(Halt::Declined),
        });
        let is_near = engine.gap() <= IDENTIFIED * size && engine.left <= IDENTIFIED;
        if end.is_err() || engine.is_centred() {
            if is_near {
                run.hand_over(&engine);
            }
            return Outcome { end: end.and(Err(Halt::Declined)), ..run.outcome };
        }
        (outcome, state) = (run.outcome, Some(engine.pause()));
    }
}
