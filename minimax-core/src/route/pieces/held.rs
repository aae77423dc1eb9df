//! The model with some choices held. Their walls are rows only for as long as that lasts.

use super::{Walk, choices, is_final};
use crate::analysis::Structure;
use crate::error::Error;
use crate::iterate::Halt;
use crate::linalg::largest;
use crate::model::choices::{Piece, Wall};
use crate::model::instance::Model;
use crate::model::program::Convexity;
use crate::run::journal::Journal;
use crate::run::stages::Stage;
use crate::run::{Outcome, WarmStart};
use std::collections::BTreeSet;

/// The end of a solve on one piece, in the model's own rows.
pub(super) struct Solved {
    pub outcome: Outcome,
    pub piece: Piece,
    pub objective: f64,
    /// The walls that have multipliers, or are in the conflict.
    pub pressing: Vec<Wall>,
    /// Those of its steps that no history has.
    pub steps: usize,
}

impl Solved {
    pub fn failed(mut self, halt: Halt) -> Self {
        self.outcome.end = Err(halt);
        self
    }

    pub fn active_rows(&self) -> BTreeSet<usize> {
        self.outcome.warm.multipliers.iter().map(|entry| entry.0).collect()
    }

    /// The difference from an answer that says nothing.
    pub fn margin(&self, answer: &Self) -> f64 {
        let own = self.outcome.end.is_ok().then(|| self.outcome.assessment.accuracy());
        answer.outcome.assessment.accuracy() + own.unwrap_or(answer.outcome.assessment.allowed())
    }

    /// Whether it shows that the answer is none, or ends the solve.
    pub fn is_below(&self, answer: &Self) -> bool {
        let reached =
            if self.outcome.end.is_ok() { self.objective } else { self.outcome.least_objective };
        is_final(&self.outcome.end) || reached < answer.objective - self.margin(answer)
    }
}

/// Does `work` with the walls of a piece as the last inequalities.
pub(super) fn holding<T>(
    model: &mut Model,
    piece: &Piece,
    work: impl FnOnce(&mut Model, &[Wall]) -> T,
) -> T {
    let (walls, shape) = (choices(model).hold(piece), model.shape);
    let (first, side) = (shape.first_equality(), shape.inequalities);
    model.shape.inequalities += walls.len();
    model.layout.item_of_row.splice(first..first, walls.iter().map(|_| 0));
    model.layout.sides.splice(side..side, walls.iter().map(|_| None));
    let result = work(model, &walls);
    model.layout.item_of_row.drain(first..first + walls.len());
    model.layout.sides.drain(side..side + walls.len());
    model.shape = shape;
    choices(model).hold(&Piece::new());
    result
}

fn objective_at(model: &mut Model, x: &[f64]) -> f64 {
    model.start_from(x);
    largest(&model.start_values()[..model.shape.terms]).1
}

impl Walk<'_, '_> {
    pub(super) fn objective(&mut self, piece: &Piece, x: &[f64]) -> f64 {
        holding(self.model, piece, |model, _| objective_at(model, x))
    }

    pub(super) fn solve_on(
        &mut self,
        piece: &Piece,
        x: &[f64],
        warm: &WarmStart,
        journal: &mut Journal,
    ) -> Result<Solved, Error> {
        let structure =
            Structure { convexity: Convexity::Unknown, is_convex: false, ..self.structure };
        let (first, settings) = (self.model.shape.first_equality(), self.settings);
        if !piece.is_empty() {
            journal.route.push(Stage::Pieces);
        }
        holding(self.model, piece, |model, walls| {
            let mut warm = warm.clone();
            let later = warm.multipliers.iter_mut().filter(|entry| entry.0 >= first);
            later.for_each(|entry| entry.0 += walls.len());
            model.start_from(x);
            model.functions.settle(&mut model.start);
            // A wall has no name.
            let lists_reductions = journal.lists_reductions;
            journal.lists_reductions &= walls.is_empty();
            let outcome = crate::route::follow(model, structure, &warm, false, settings, journal);
            journal.lists_reductions = lists_reductions;
            let mut outcome = outcome?;
            let objective = objective_at(model, &outcome.x);
            let pressing = take_walls_out(&mut outcome, first, walls);
            Ok(Solved { outcome, piece: piece.clone(), objective, pressing, steps: 0 })
        })
    }
}

/// Numbers an outcome's rows as the model does, and returns the walls that were among them.
fn take_walls_out(outcome: &mut Outcome, first: usize, walls: &[Wall]) -> Vec<Wall> {
    let mut pressing = Vec::new();
    let mut is_own = |row: &mut usize| match row.checked_sub(first).map(|k| walls.get(k)) {
        None => true,
        Some(Some(&wall)) => {
            pressing.push(wall);
            false
        }
        Some(None) => {
            *row -= walls.len();
            true
        }
    };
    outcome.warm.multipliers.retain_mut(|entry| is_own(&mut entry.0));
    match &mut outcome.end {
        Err(Halt::Infeasible(refutation)) => {
            let count = refutation.rows.len();
            refutation.rows.retain_mut(&mut is_own);
            refutation.certain &= refutation.rows.len() == count;
        }
        Err(
            Halt::NoValue(row) | Halt::NoSlope(row) | Halt::WrongSlope(row) | Halt::Undefined(row),
        ) => {
            let is_wall = !is_own(row);
            if is_wall {
                outcome.end = Err(Halt::Stalled);
            }
        }
        _ => {}
    }
    outcome.warm.conic = outcome.warm.conic.take().filter(|_| walls.is_empty());
    pressing
}
