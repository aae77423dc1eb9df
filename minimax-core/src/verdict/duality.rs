//! The verdict on a convex model. Its evidence is a multiplier in the dual cone of each block of its cone program. By
//! weak duality those bound the objective from below everywhere, so no probe is needed.

use super::assessment::ratio;
use super::{Assessment, ROUNDING_SHARE};
use crate::conic::System;
use crate::iterate::{SLOPE_ROUNDING, VALUE_ROUNDING};
use crate::linalg::{all_finite, axpy, dot, dot_abs, largest, max_abs, zeros};
use crate::model::instance::Model;
use crate::model::program::{Block, Easing, Kind, Program};

/// A force matters if it does this share of all the work, and may then be left over by this share of itself.
const UNBALANCED: f64 = 1e-3;
const MOST_REPAIRS: usize = 6;
/// A ray's entries may be this share of their parts outside the cones: the rounding of the solves that found it.
const RAY_ROUNDING: f64 = 1e-10;
/// The parts of a ray below these shares of its largest are tried as 0 in turn.
const NEGLIGIBLE: [f64; 4] = [0.0, 1e-12, 1e-8, 1e-4];

/// What multipliers show of a program, in the units of its cost.
pub(crate) struct Duality {
    /// No point costs less than this, less the doubt and the rounding.
    pub value: f64,
    /// What the multipliers' residual can take off, where each entry changes by its own size.
    pub doubt: f64,
    pub rounding: f64,
    /// The products of the entries and their multipliers, with nothing cancelling between the blocks.
    pub gap: f64,
    parts: f64,
    /// The size of the parts that cancel in each entry.
    pub gross: Vec<f64>,
}

/// It may overwrite the system's factors.
pub(crate) fn weigh(system: &mut System, x: &[f64], z: &[f64]) -> Duality {
    let (program, mut values) = (system.program, zeros(z.len()));
    program.values(x, &mut values);
    let gross: Vec<f64> = (0..z.len()).map(|k| program.gross(k, x)).collect();
    let (mut value, mut gap, mut curved, mut is_dual) =
        (dot(&program.cost, x) + program.constant, 0.0, 0.0, true);
    for block in &program.blocks {
        let (z, v) = (&z[block.entries.clone()], &values[block.entries.clone()]);
        if block.kind == Kind::Square {
            value -= z[0] * (v[0] + 0.5 * z[0]);
            gap += 0.5 * (v[0] + z[0]).powi(2);
            curved += gross[block.entries.start].powi(2);
        } else {
            let product = dot(z, v);
            (value, gap, is_dual) =
                (value - product, gap + product.abs(), is_dual && block.kind.has_dual(z));
        }
    }
    let parts = dot_abs(&program.cost, x) + program.constant.abs() + dot_abs(z, &gross);
    Duality {
        doubt: (is_dual && is_balanced(program, z, &gross, parts))
            .then(|| repair(system, x, z, (&values, &gross)))
            .flatten()
            .unwrap_or(f64::INFINITY),
        rounding: VALUE_ROUNDING * (parts + VALUE_ROUNDING * curved),
        parts: parts + curved,
        value,
        gap,
        gross,
    }
}

/// Whether the forces that matter cancel in each unknown. Unlike the test below, this one takes no size on trust.
fn is_balanced(program: &Program, z: &[f64], gross: &[f64], parts: f64) -> bool {
    let share =
        |k: usize| if (z[k] * gross[k]).abs() > UNBALANCED * parts { UNBALANCED } else { 2.0 };
    let (mut allowed, mut residual) = (
        Vec::from_iter(program.cost.iter().map(|cost| UNBALANCED * cost.abs())),
        zeros(program.unknowns()),
    );
    program.add_gross_pull(&Vec::from_iter((0..z.len()).map(|k| share(k) * z[k])), &mut allowed);
    program.dual_residual(z, &mut residual);
    residual.iter().zip(allowed).all(|(residual, allowed)| residual.abs() <= allowed)
}

/// Finds the least change of the multipliers that leaves only rounding of their residual, and returns what it is
/// worth. Each entry is weighed by its size, so no choice of basis matters. The factors only propose that change.
fn repair(
    system: &mut System,
    x: &[f64],
    z: &[f64],
    (values, gross): (&[f64], &[f64]),
) -> Option<f64> {
    let (program, analysis, n) = (system.program, system.analysis.clone(), x.len());
    let size = |k: usize| gross[k].max(analysis.sizes.entries[k]);
    let unit = |j: usize| analysis.sizes.unknowns[j].max(x[j].abs());
    let mut errors: Vec<f64> = program.cost.iter().map(|cost| cost.abs()).collect();
    program.add_gross_pull(z, &mut errors);
    let most = (0..n).map(|j| errors[j] * unit(j)).fold(0.0, f64::max);
    let (mut repaired, mut residual, mut changes) = (z.to_vec(), zeros(n), zeros(z.len()));
    for round in 0.. {
        program.dual_residual(&repaired, &mut residual);
        if (0..n).all(|j| residual[j].abs() * unit(j) <= SLOPE_ROUNDING * most) {
            if round == 0 {
                return Some(0.0);
            }
            break;
        }
        if round % MOST_REPAIRS == 0 {
            (round == 0 || system.sharpen()).then_some(())?;
            system.factorise(&Vec::from_iter((0..z.len()).map(|k| size(k).recip())), None, 1.0)?;
        }
        changes.fill(0.0);
        system.solve(&mut residual, &mut changes);
        system.equalities.iter().for_each(|&k| changes[k] *= -size(k).powi(2));
        (0..z.len()).for_each(|k| repaired[k] -= changes[k] / size(k).powi(2));
    }
    // A multiplier that stays in its cone gives an exact bound.
    let worth = |block: &Block| {
        let (own, change) = (block.entries.clone(), |k: usize| repaired[k] - z[k]);
        match block.kind {
            Kind::Square => {
                own.map(|k| (change(k) * (values[k] + z[k] + 0.5 * change(k))).abs()).sum()
            }
            kind if kind.has_dual(&repaired[own.clone()]) => {
                own.map(|k| change(k) * values[k]).sum::<f64>().abs()
            }
            _ => own.map(|k| change(k).abs() * size(k)).sum(),
        }
    };
    Some(program.blocks.iter().map(worth).sum())
}

/// The model's own values at a point of its program.
pub(crate) struct Design {
    pub x: Vec<f64>,
    pub values: Vec<f64>,
    pub objective: f64,
    pub violation: f64,
}

impl Design {
    pub fn at(model: &mut Model, x: &[f64]) -> Self {
        let (shape, mut values) = (model.shape, zeros(model.shape.rows()));
        let mut x: Vec<f64> =
            (0..shape.unknowns).map(|j| x[j].clamp(model.lower[j], model.upper[j])).collect();
        model.functions.settle(&mut x);
        model.functions.values(&x, &mut values);
        let excess = |row: usize| {
            if values[row].is_nan() { f64::INFINITY } else { shape.excess(row, values[row]) }
        };
        let violation = shape.constraints().map(excess).fold(0.0, f64::max);
        Self { objective: largest(&values[..shape.terms]).1, violation, x, values }
    }

    /// The worst ratio of a row's violation to the tolerance and the rounding of its parts.
    pub fn infeasibility(&self, model: &Model, parts: &[[f64; 2]], tolerance: f64) -> f64 {
        let share = |row: usize| {
            // At the origin nothing has a size, and a typical entry counts as the tolerance.
            let ([gross, usual], excess) = (parts[row], model.shape.excess(row, self.values[row]));
            let allowed = VALUE_ROUNDING * gross + tolerance * (gross + tolerance * usual).min(1.0);
            if excess <= 0.0 { 0.0 } else { ratio(excess, allowed) }
        };
        model.shape.constraints().map(share).fold(0.0, f64::max)
    }
}

/// For each of the model's rows and bounds: the parts of the blocks that hold it, and their typical size.
pub(crate) fn parts_of_rows(model: &Model, system: &System, all: &[f64]) -> Vec<[f64; 2]> {
    let (program, sizes) = (system.program, &system.sizes().entries);
    let (mut parts, mut blocks) = (
        vec![[0.0; 2]; model.shape.rows() + model.shape.unknowns],
        program.blocks.iter().peekable(),
    );
    let mut shares = (usize::MAX, 0.0);
    for easing in &program.easings {
        while blocks.next_if(|block| block.entries.end <= easing.entry).is_some() {}
        let Some(block) = blocks.peek() else { break };
        if shares.0 != block.entries.start {
            shares = (block.entries.start, block.entries.clone().map(|k| all[k] / sizes[k]).sum());
        }
        let ([gross, usual], size) =
            (&mut parts[easing.row], sizes[easing.entry] / easing.rate.abs());
        let own = match block.kind {
            Kind::Matrix => all[block.entries.clone()].iter().sum::<f64>() / easing.rate.abs(),
            _ => shares.1 * size,
        };
        (*gross, *usual) = (own.max(*gross), size.max(*usual));
    }
    parts
}

/// The size of the data in the term that has least. Rounding excuses nothing if it swallows those, as that of a sample
/// near infinity may.
fn least_data(program: &Program, terms: usize) -> f64 {
    let data = |easing: &Easing| {
        let block = &program.blocks
            [program.blocks.partition_point(|block| block.entries.end <= easing.entry)];
        max_abs(&program.constants[block.entries.clone()]) / easing.rate.abs()
    };
    program
        .easings
        .iter()
        .filter(|easing| easing.row < terms)
        .map(data)
        .filter(|&size| size > 0.0)
        .fold(f64::INFINITY, f64::min)
}

/// The gap is that between the user's own objective and the dual value.
pub(crate) fn assess(
    model: &Model,
    program: &Program,
    design: &Design,
    (duality, parts): (&Duality, &[[f64; 2]]),
    tolerance: f64,
) -> Assessment {
    let [value, slope] = program.objective(duality.value);
    let rounding = slope * duality.rounding + VALUE_ROUNDING * design.objective.abs();
    let is_lost = rounding > tolerance * design.objective.abs()
        && duality.rounding > ROUNDING_SHARE * least_data(program, model.shape.terms);
    let gap = if is_lost || !all_finite(&design.values) {
        f64::INFINITY
    } else {
        (design.objective - value).abs()
    };
    Assessment {
        tolerance,
        size: design.objective.abs(),
        gap: if gap.is_finite() && slope.is_normal() {
            gap.max(slope * duality.gap)
        } else {
            f64::INFINITY
        },
        decrement: slope * duality.doubt,
        resolution: 0.0,
        parts: slope * duality.parts,
        doubling: slope * duality.parts,
        infeasibility: design.infeasibility(model, parts, tolerance),
        rounding,
    }
}

/// A direction near this one along which the cost falls and every block stays in its cone.
pub(crate) fn ray(system: &System, direction: &[f64]) -> Option<Vec<f64>> {
    let (program, sizes) = (system.program, system.sizes());
    let most =
        direction.iter().zip(&sizes.unknowns).map(|(d, size)| (d / size).abs()).fold(0.0, f64::max);
    let kept = |least: f64| {
        let part =
            |(&d, size): (&f64, &f64)| if d.abs() > least * most * size { d / most } else { 0.0 };
        direction.iter().zip(&sizes.unknowns).map(part).collect::<Vec<f64>>()
    };
    let is_ray = |d: &Vec<f64>| {
        let stays = |block: &Block| {
            let (own, length) = (block.entries.clone(), block.entries.len());
            let gross = |k: usize| {
                let (columns, slopes) = program.entry(k);
                columns
                    .iter()
                    .zip(slopes)
                    .map(|(&j, slope)| (slope * d[j as usize]).abs())
                    .sum::<f64>()
            };
            let allowed =
                RAY_ROUNDING * own.clone().map(|k| gross(k) / sizes.entries[k]).fold(0.0, f64::max);
            let (mut v, mut centre) =
                (Vec::from_iter(own.clone().map(|k| program.change(k, d))), zeros(length));
            block.kind.centre(&sizes.entries[own.clone()], &mut centre, &mut zeros(length));
            axpy(allowed, &centre, &mut v);
            block.kind.has(&v) || (length == 1 && v[0].abs() <= allowed * sizes.entries[own.start])
        };
        dot(&program.cost, d) < -RAY_ROUNDING.sqrt() * dot_abs(&program.cost, d)
            && program.blocks.iter().all(stays)
    };
    NEGLIGIBLE.into_iter().map(kept).find(is_ray)
}
