//! Postsolve: a point of the program and its multipliers, put to the verdict and turned into the model's own.

use super::{ConicRun, Memory};
use crate::conic::System;
use crate::linalg::{max_abs, zeros};
use crate::methods::conic::Conic;
use crate::model::program::Kind;
use crate::random::Random;
use crate::verdict::duality::{Design, assess, parts_of_rows, weigh};
use crate::verdict::{MOVED, OtherOptimum, REACHES};
use std::sync::Arc;

/// A direction may lead to other optima if it has less than this share of a typical stiffness.
const SOFT: f64 = 1e-4;

impl ConicRun<'_, '_, '_> {
    /// Takes the point as the answer if it passes. The system's factors are those of the last step, which had this `worth`.
    pub(super) fn passes(
        &mut self,
        system: &mut System,
        x: &[f64],
        z: &[f64],
        worth: Option<f64>,
    ) -> bool {
        let softest = worth
            .filter(|_| self.settings.seeks_other)
            .and_then(|worth| self.softest(system, worth));
        let (duality, design) = (weigh(system, x, z), self.design(x));
        let parts = parts_of_rows(self.model, system, &duality.gross);
        let assessment =
            assess(self.model, self.program, &design, (&duality, &parts), self.settings.tolerance);
        if !assessment.passes() {
            return false;
        }
        self.outcome.assessment = assessment;
        self.outcome.other = self.other_optimum(&design, softest, &system.sizes().unknowns, &parts);
        self.take(design, z, &parts, duality.value);
        let memory = Memory { analysis: system.analysis.clone(), x: x.to_vec(), z: z.to_vec() };
        self.outcome.warm.conic = Some(Arc::new(memory));
        true
    }

    /// Leaves the engine's point and multipliers as a warm start for another.
    pub(super) fn hand_over(&mut self, engine: &Conic) {
        let gross: Vec<f64> =
            (0..self.program.len()).map(|k| self.program.gross(k, &engine.x)).collect();
        let (design, parts) =
            (self.design(&engine.x), parts_of_rows(self.model, &engine.system, &gross));
        self.take(design, &engine.z, &parts, engine.cost());
        let Some(cones) = self.model.functions.cones() else { return };
        for block in self.program.blocks.iter().filter(|block| block.kind == Kind::Matrix) {
            let easing =
                self.program.easings.iter().find(|easing| block.entries.contains(&easing.entry));
            cones.suggest(easing.map_or(0, |easing| easing.row), &engine.z[block.entries.clone()]);
        }
    }

    /// Of a row's share of the force and its distance, the smaller is the one that tends to 0.
    fn take(&mut self, design: Design, z: &[f64], parts: &[[f64; 2]], cost: f64) {
        let (shape, model, mut prices) =
            (self.model.shape, &*self.model, self.program.prices(z, parts.len()));
        let strongest = prices
            .iter()
            .zip(parts)
            .map(|(price, [_, size])| price.abs() * size)
            .fold(0.0, f64::max);
        let distance = |row: usize, price: f64| match row.checked_sub(shape.rows()) {
            Some(j) if price > 0.0 => model.upper[j] - design.x[j],
            Some(j) => design.x[j] - model.lower[j],
            None if shape.is_term(row) => design.objective - design.values[row],
            None if shape.is_equality(row) => 0.0,
            None => -design.values[row],
        };
        let worth = strongest
            .max(self.program.entries_of(Kind::Square).map(|k| z[k] * z[k]).sum::<f64>())
            .max(crate::linalg::dot_abs(&self.program.cost, &design.x));
        for (row, (price, [_, size])) in prices.iter_mut().zip(parts).enumerate() {
            *price = if distance(row, *price) / size <= price.abs() * size / worth {
                *price
            } else {
                0.0
            };
        }
        let (total, [_, slope]) =
            (prices[..shape.terms].iter().sum::<f64>(), self.program.objective(cost));
        if total > 0.0 {
            crate::linalg::scale(total.recip(), &mut prices[..shape.terms]);
        } else {
            prices[crate::linalg::largest(&design.values[..shape.terms]).0] = 1.0;
        }
        crate::linalg::scale(slope, &mut prices[shape.terms..]);
        let outcome = &mut self.outcome;
        outcome.bound_multipliers = prices.split_off(shape.rows());
        outcome.warm.multipliers =
            prices.into_iter().enumerate().filter(|entry| entry.1 != 0.0).collect();
        outcome.warm.range = model
            .start
            .iter()
            .zip(&design.x)
            .map(|(&from, &to)| (from.min(to), from.max(to)))
            .collect();
        outcome.warm.was_on_kink = self.model.functions.cones().is_some();
        (outcome.x, outcome.least_objective) = (design.x, design.objective);
    }

    /// A direction of the declared unknowns in which the factors are soft, by inverse iteration.
    fn softest(&self, system: &mut System, worth: f64) -> Option<Vec<f64>> {
        let (analysis, visible, mut random) =
            (system.analysis.clone(), self.model.layout.visible(), Random::new(0));
        let sizes = &analysis.sizes.unknowns;
        let (mut direction, mut entries) = (zeros(sizes.len()), zeros(self.program.len()));
        (0..visible).for_each(|j| direction[j] = random.signed() * sizes[j]);
        for round in 0..3 {
            direction[visible..].fill(0.0);
            (0..visible).for_each(|j| direction[j] *= worth / (sizes[j] * sizes[j]));
            entries.fill(0.0);
            system.solve(&mut direction, &mut entries);
            let growth = (0..visible).map(|j| (direction[j] / sizes[j]).abs()).fold(0.0, f64::max);
            // A random start may have little of the soft direction in it.
            (growth * if round == 0 { SOFT.sqrt() } else { SOFT } > 1.0).then_some(())?;
            crate::linalg::scale(growth.recip(), &mut direction);
        }
        direction.truncate(visible);
        Some(direction)
    }

    fn other_optimum(
        &mut self,
        here: &Design,
        softest: Option<Vec<f64>>,
        sizes: &[f64],
        parts: &[[f64; 2]],
    ) -> Option<OtherOptimum> {
        let mut null = zeros(here.x.len());
        for (one, weight) in
            self.omitted.directions.iter().zip(1..).filter(|_| self.settings.seeks_other)
        {
            let length =
                one.vector.iter().zip(sizes).map(|(d, size)| (d / size).abs()).fold(0.0, f64::max);
            crate::linalg::axpy(
                (1.0 + f64::from(weight).ln().fract()) / length,
                &one.vector,
                &mut null,
            );
        }
        let assessment = self.outcome.assessment;
        for direction in softest.into_iter().chain((max_abs(&null) > 0.0).then_some(null)) {
            let extent =
                (0..direction.len()).map(|j| (here.x[j] / sizes[j]).abs()).fold(1.0, f64::max);
            for sign in [1.0, -1.0] {
                for reach in REACHES {
                    let mut x = here.x.clone();
                    crate::linalg::axpy(sign * reach * extent, &direction, &mut x);
                    let there = Design::at(self.model, &x);
                    let is_clipped = (0..direction.len())
                        .any(|j| (there.x[j] - x[j]).abs() > MOVED[1] * reach * sizes[j]);
                    if is_clipped
                        || there.infeasibility(self.model, parts, assessment.tolerance) > 1.0
                    {
                        continue;
                    }
                    if there.objective <= here.objective + assessment.accuracy() {
                        let moved = (0..direction.len())
                            .filter(|&j| direction[j].abs() > MOVED[0] * sizes[j]);
                        return Some(OtherOptimum { x: there.x, moved: moved.collect() });
                    }
                    break;
                }
            }
        }
        None
    }
}
