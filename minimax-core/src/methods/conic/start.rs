//! The start: where the entries are least in the mean square, with room to spare in every cone.

use super::{Conic, State};
use crate::conic::System;
use crate::linalg::{axpy, dot_abs, norm, scale, zeros};
use crate::model::program::{Block, Kind};

/// The start has at least this share of the entries' sizes as room, even if they can all be fitted exactly.
const LEAST_ROOM: f64 = 1e-4;

/// Moves `x` to where the entries are nearest to `wanted`, and gives them.
fn fit(system: &mut System, x: &mut [f64], wanted: &[f64]) -> Vec<f64> {
    let (program, mut step, mut values) = (system.program, zeros(x.len()), zeros(wanted.len()));
    program.values(x, &mut values);
    let sizes = &system.sizes().entries;
    let mut forces: Vec<f64> =
        (0..values.len()).map(|k| (wanted[k] - values[k]) / sizes[k].powi(2)).collect();
    system.equalities.iter().for_each(|&k| forces[k] = -values[k]);
    system.solve(&mut step, &mut forces);
    axpy(1.0, &step, x);
    program.values(x, &mut values);
    values
}

/// The largest of a block's entries, beside its size.
fn spread(system: &System, block: &Block, values: &[f64]) -> f64 {
    block.entries.clone().map(|k| (values[k] / system.sizes().entries[k]).abs()).fold(0.0, f64::max)
}

/// Slacks with this share of their sizes as room, and multipliers near the central path at 1.
fn inside(system: &System, values: &[f64], room: f64) -> [Vec<f64>; 2] {
    let (mut slacks, mut z, sizes) =
        (zeros(values.len()), zeros(values.len()), &system.sizes().entries);
    for block in &system.program.blocks {
        let (own, head) = (block.entries.clone(), block.entries.start);
        if matches!(block.kind, Kind::Positive | Kind::SecondOrder) {
            slacks[own.clone()].copy_from_slice(&values[own.clone()]);
            slacks[head] = values[head].max(1.5 * norm(&values[own][1..]) + room * sizes[head]);
            z[head] = slacks[head].recip();
        } else {
            let factor = room + spread(system, block, values);
            block.kind.centre(&sizes[own.clone()], &mut slacks[own.clone()], &mut z[own.clone()]);
            own.for_each(|k| (slacks[k], z[k]) = (slacks[k] * factor, z[k] / factor));
        }
    }
    [slacks, z]
}

impl<'p> Conic<'p> {
    pub fn new(mut system: System<'p>) -> Option<Self> {
        let (program, analysis) = (system.program, system.analysis.clone());
        let (n, sizes, degree) = (program.unknowns(), &analysis.sizes, program.degree());
        system.factorise_by_sizes()?;
        let mut x = zeros(n);
        let values = fit(&mut system, &mut x, &zeros(program.len()));
        let squares: f64 =
            program.blocks.iter().map(|block| spread(&system, block, &values).powi(2)).sum();
        let room = (squares / (program.blocks.len() - system.equalities.len()) as f64)
            .sqrt()
            .max(LEAST_ROOM);
        // An unknown that only lifts cones, as the level does, then takes up their room.
        let [wanted, _] = inside(&system, &values, room);
        let values = fit(&mut system, &mut x, &wanted);
        let [slacks, mut z] = inside(&system, &values, room);

        // The multipliers pull as hard as the cost does.
        let mut pulls = zeros(n);
        program.add_gross_pull(&z, &mut pulls);
        let pull: f64 =
            (0..n).filter(|&j| program.cost[j] != 0.0).map(|j| pulls[j] * sizes.unknowns[j]).sum();
        let squares: f64 = program.entries_of(Kind::Square).map(|k| values[k].powi(2)).sum();
        let mu = dot_abs(&program.cost, &sizes.unknowns) / pull.max(1.0) + squares / (degree + 1.0);
        let mu = if mu.is_normal() { mu } else { 1.0 };
        scale(mu, &mut z);
        program.entries_of(Kind::Square).for_each(|k| z[k] = -values[k]);
        Self::resume(system, State { x, slacks, z, kappa: mu, tau: 1.0, left: 1.0, centrings: 0 })
    }
}
