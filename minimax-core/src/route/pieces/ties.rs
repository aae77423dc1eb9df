//! The walls that meet at a point, and the pieces between them.

use super::held::{Solved, holding};
use super::{Walk, choices};
use crate::error::Error;
use crate::iterate::{Halt, VALUE_ROUNDING};
use crate::linalg::rank::dependent_columns;
use crate::linalg::zeros;
use crate::model::choices::{Piece, Wall};
use crate::model::derivatives::SparseGradient;
use crate::model::instance::Model;
use nalgebra::DMatrix;
use std::collections::{BTreeMap, BTreeSet};

/// A point is on a wall if their distance, as a share of the unknowns' sizes, is within so many tolerances.
const ON_WALL: f64 = 10.0;
/// Where the objective is flat, an optimum on a wall is found only to about the root of the tolerance. So the pieces
/// beyond the nearest few walls within so many of those roots are tried too.
const BESIDE_WALL: f64 = 10.0;
const MOST_BESIDE: usize = 4;
/// Normals whose entries agree to this share belong to one wall that is written twice.
const PARALLEL: f64 = 1e-7;

/// A row's gradient, without its zeros, in order.
pub(super) type Normal = Vec<(u32, f64)>;

/// What meets at an answer.
pub(super) struct Corner {
    x: Vec<f64>,
    /// The choices that tie there, as the answer has them.
    pub piece: Piece,
    /// The rows that have multipliers there, on any piece so far.
    pub rows: BTreeSet<usize>,
    /// The walls that tie, but bear on none of those.
    pub idle: BTreeSet<Wall>,
    /// How far each unknown may be from a wall that it is on.
    slack: Vec<f64>,
    /// The pieces beyond walls that are only near.
    pub near: Vec<Piece>,
}

struct Measured {
    wall: Wall,
    value: f64,
    normal: Normal,
}

impl Measured {
    /// A barrier stays further from a wall that holds it back, and also leaves a little weight on walls that are far.
    fn is_tied(&self, slack: &[f64], pressing: &[Wall], tolerance: f64) -> bool {
        self.distance(slack)
            <= if pressing.contains(&self.wall) { tolerance.sqrt().recip() } else { 1.0 }
    }

    /// Its distance from the point, if each unknown may move by its unit.
    fn distance(&self, units: &[f64]) -> f64 {
        let reach =
            self.normal.iter().fold(0.0, |sum, &(j, slope)| sum + slope.abs() * units[j as usize]);
        if self.value >= 0.0 { 0.0 } else { (-self.value / reach).min(f64::INFINITY) }
    }
}

fn normal_of(model: &mut Model, x: &[f64], row: usize, scratch: &mut SparseGradient) -> Normal {
    let mut normal = Vec::new();
    model.functions.gradient(x, row, &mut scratch.collector());
    scratch.drain_into(&mut normal);
    normal.retain(|entry| entry.1 != 0.0);
    normal.sort_unstable_by_key(|entry| entry.0);
    normal
}

/// The walls that are held.
fn measure(model: &mut Model, walls: &[Wall], x: &[f64]) -> Vec<Measured> {
    let (mut values, first) =
        (zeros(model.shape.rows()), model.shape.first_equality() - walls.len());
    let mut scratch = SparseGradient::new(model.shape.unknowns);
    model.functions.values(x, &mut values);
    model.functions.prepare(x);
    let measured = |(row, &wall): (usize, &Wall)| Measured {
        wall,
        value: values[row],
        normal: normal_of(model, x, row, &mut scratch),
    };
    (first..).zip(walls).map(measured).collect()
}

/// The number by which the first is the second, if there is one.
fn ratio(a: &Normal, b: &Normal) -> Option<f64> {
    let ratio = a.first()?.1 / b.first()?.1;
    let is_same = |(a, b): (&(u32, f64), &(u32, f64))| {
        a.0 == b.0 && (a.1 - ratio * b.1).abs() <= PARALLEL * a.1.abs()
    };
    (a.len() == b.len() && a.iter().zip(b).all(is_same)).then_some(ratio)
}

/// A wall to cross, with all that lie on it.
pub(super) struct Side {
    wall: Wall,
    normal: Normal,
}

impl Walk<'_, '_> {
    /// How far each unknown can move within the rounding of the active rows. At the origin nothing else has a size.
    fn unseen_moves(&mut self, at: &Solved) -> Vec<f64> {
        let (x, multipliers, model) =
            (&at.outcome.x, &at.outcome.warm.multipliers, &mut *self.model);
        let (mut forces, mut scratch) = (zeros(x.len()), SparseGradient::new(x.len()));
        // A row with a small multiplier holds the point as firmly as any.
        let most = |is_term: bool| {
            let kind = multipliers.iter().filter(|entry| model.shape.is_term(entry.0) == is_term);
            kind.map(|entry| entry.1.abs()).fold(0.0, f64::max)
        };
        let weights = [false, true].map(most);
        let multipliers: Vec<(usize, f64)> = multipliers
            .iter()
            .map(|&(row, _)| (row, weights[usize::from(model.shape.is_term(row))]))
            .collect();
        model.functions.prepare(x);
        for &(row, y) in &multipliers {
            normal_of(model, x, row, &mut scratch)
                .iter()
                .for_each(|&(j, slope)| forces[j as usize] += (y * slope).abs());
        }
        let rounding = at.outcome.assessment.rounding;
        let mut moves: Vec<f64> = forces
            .iter()
            .map(|force| Some(rounding / force).filter(|step| step.is_finite()).unwrap_or(0.0))
            .collect();
        // Where the slopes vanish it is the curvature that shows a move.
        let [mut here, mut there] = [(); 2].map(|()| zeros(model.shape.rows()));
        model.functions.values(x, &mut here);
        while moves.iter().any(|&step| step > 0.0) {
            let moved = |j: usize| {
                let is_up = x[j] + moves[j] <= model.upper[j];
                (x[j] + if is_up { moves[j] } else { -moves[j] }).max(model.lower[j])
            };
            let point: Vec<f64> = (0..x.len()).map(moved).collect();
            model.functions.values(&point, &mut there);
            let change: f64 =
                multipliers.iter().map(|&(row, y)| (y * (there[row] - here[row])).abs()).sum();
            if change <= ON_WALL * x.len() as f64 * rounding {
                break;
            }
            moves.iter_mut().for_each(|step| *step /= ON_WALL * ON_WALL);
        }
        moves
    }

    pub(super) fn corner(&mut self, at: &Solved, active: BTreeSet<usize>) -> Result<Corner, Error> {
        let (x, tolerance) = (at.outcome.x.clone(), self.settings.tolerance);
        let range = |j: usize| at.outcome.warm.range.get(j).map_or(0.0, |range| range.1 - range.0);
        let reach: Vec<f64> = (0..x.len()).map(|j| x[j].abs().max(range(j))).collect();
        let unseen = self.unseen_moves(at);
        let slack: Vec<f64> = (0..x.len())
            .map(|j| ON_WALL * (tolerance * x[j].abs() + VALUE_ROUNDING * reach[j] + unseen[j]))
            .collect();
        let mut all = choices(self.model).standing(&x);
        all.extend(at.piece.clone());
        let first = self.model.shape.first_equality();
        let (tied, mut bearing, near) = holding(self.model, &all, |model, walls| {
            let measured = measure(model, walls, &x);
            let own = |&row: &usize| if row < first { row } else { row + walls.len() };
            let pressing = (first..).zip(walls).filter(|one| at.pressing.contains(one.1));
            let rows: Vec<usize> = (active.iter().map(own))
                .chain(model.shape.equality_rows())
                .chain(pressing.map(|one| one.0))
                .collect();
            let tied: BTreeSet<Wall> = (measured.iter())
                .filter(|one| one.is_tied(&slack, &at.pressing, tolerance))
                .map(|one| one.wall)
                .collect();
            let distances: BTreeMap<Wall, f64> = (measured.iter())
                .map(|one| (one.wall, one.distance(&reach)))
                .filter(|one| one.1 <= BESIDE_WALL * tolerance.sqrt() || tied.contains(&one.0))
                .collect();
            let bearing = choices(model).bearing(&rows, &|wall| tied.contains(&wall));
            let mut near = choices(model).bearing(&rows, &|wall| distances.contains_key(&wall));
            near.retain(|wall| !tied.contains(wall));
            near.sort_by(|a, b| distances[a].total_cmp(&distances[b]));
            near.truncate(MOST_BESIDE);
            let near: Vec<Vec<Wall>> = (near.iter())
                .map(|wall| {
                    let own = &measured[walls.binary_search(wall).unwrap_or(0)];
                    let is_same = |other: &&Measured| {
                        other.wall == *wall
                            || (other.wall.choice != wall.choice
                                && distances.contains_key(&other.wall)
                                && ratio(&other.normal, &own.normal) > Some(0.0))
                    };
                    measured.iter().filter(is_same).map(|one| one.wall).collect()
                })
                .collect();
            (tied, bearing, near)
        });
        bearing.extend(at.pressing.iter().filter(|wall| tied.contains(wall)));
        let part = |walls: &[Wall]| -> Piece {
            walls.iter().map(|wall| (wall.choice, all[&wall.choice].clone())).collect()
        };
        let (piece, choices) = (part(&bearing), choices(self.model));
        piece.keys().try_for_each(|&choice| choices.expect_no_jump(&x, choice))?;
        let beyond = |walls: Vec<Wall>| {
            let mut other = part(&[&bearing[..], &walls].concat());
            let mut crossed = BTreeSet::new();
            for wall in walls.into_iter().filter(|wall| crossed.insert(wall.choice)) {
                choices.cross(&mut other, wall);
            }
            other
        };
        let near = near.into_iter().map(beyond).collect();
        let idle = tied.into_iter().filter(|wall| !bearing.contains(wall)).collect();
        Ok(Corner { x, piece, rows: active, idle, slack, near })
    }

    /// The walls of a piece that pass through a corner.
    fn tied(&mut self, piece: &Piece, corner: &Corner, pressing: &[Wall]) -> Vec<Side> {
        let measured = holding(self.model, piece, |model, walls| measure(model, walls, &corner.x));
        let is_tied = |one: &Measured| {
            one.is_tied(&corner.slack, pressing, self.settings.tolerance)
                && (pressing.contains(&one.wall) || !corner.idle.contains(&one.wall))
        };
        measured
            .into_iter()
            .filter(is_tied)
            .map(|one| Side { wall: one.wall, normal: one.normal })
            .collect()
    }

    /// The same, with only one of those that lie on one another.
    pub(super) fn sides(&mut self, piece: &Piece, corner: &Corner, pressing: &[Wall]) -> Vec<Side> {
        let mut sides: Vec<Side> = Vec::new();
        for side in self.tied(piece, corner, pressing) {
            if sides.iter().all(|known| ratio(&known.normal, &side.normal).is_none()) {
                sides.push(side);
            }
        }
        sides
    }

    /// The piece beyond a wall, and beyond all that lie on it.
    pub(super) fn across(&mut self, mut piece: Piece, side: &Side, corner: &Corner) -> Piece {
        let (mut walls, mut seen) = (vec![side.wall], BTreeSet::new());
        while !walls.is_empty() && seen.insert(piece.clone()) {
            walls.dedup_by_key(|wall| wall.choice);
            walls.iter().for_each(|&wall| choices(self.model).cross(&mut piece, wall));
            let is_ahead = |other: &Side| ratio(&other.normal, &side.normal) > Some(0.0);
            walls = self
                .tied(&piece, corner, &[])
                .into_iter()
                .filter(is_ahead)
                .map(|one| one.wall)
                .collect();
        }
        piece
    }

    /// A piece that lies on one side of each wall. Two kinks on one wall may stand on opposite sides of it.
    pub(super) fn with_room(&mut self, mut piece: Piece, corner: &Corner) -> Piece {
        for _ in 0..corner.piece.len() {
            let tied = self.tied(&piece, corner, &[]);
            let is_opposed = |&k: &usize| {
                tied[..k].iter().any(|other| {
                    ratio(&other.normal, &tied[k].normal).is_some_and(|ratio| ratio < 0.0)
                })
            };
            let Some(k) = (0..tied.len()).find(is_opposed) else { break };
            piece = self.across(piece, &tied[k], corner);
        }
        piece
    }

    /// Whether the normals of some walls, of these rows and of the active bounds are.
    pub(super) fn are_independent(
        &mut self,
        sides: &[Side],
        rows: &BTreeSet<usize>,
        at: &Solved,
    ) -> bool {
        let (x, shape) = (&at.outcome.x, self.model.shape);
        let mut scratch = SparseGradient::new(shape.unknowns);
        let mut normals: Vec<Normal> = sides.iter().map(|side| side.normal.clone()).collect();
        // Both pieces have the same slope at a wall that has none.
        normals.retain(|normal| !normal.is_empty());
        self.model.functions.prepare(x);
        for &row in rows {
            let mut normal = normal_of(self.model, x, row, &mut scratch);
            normal.extend(shape.is_term(row).then_some((shape.unknowns as u32, -1.0)));
            normals.push(normal);
        }
        let bounds = (0..).zip(&at.outcome.bound_multipliers).filter(|one| *one.1 != 0.0);
        normals.extend(bounds.map(|one| vec![(one.0, 1.0)]));
        let bytes = 8.0 * (shape.unknowns + 1) as f64 * normals.len() as f64;
        if normals.len() > shape.unknowns + 1 || self.settings.limits.check_memory(bytes).is_err() {
            return false;
        }
        let mut matrix = DMatrix::zeros(shape.unknowns + 1, normals.len());
        for (k, normal) in normals.iter().enumerate() {
            normal.iter().for_each(|&(j, slope)| matrix[(j as usize, k)] = slope);
        }
        dependent_columns(matrix, PARALLEL).is_empty()
    }

    /// The pieces beyond each wall that bears on a conflict, the nearest first.
    pub(super) fn ways_out(&mut self, failed: &Solved) -> Vec<Piece> {
        let Err(Halt::Infeasible(refutation)) = &failed.outcome.end else { return Vec::new() };
        let (x, first) = (&failed.outcome.x, self.model.shape.first_equality());
        let mut all = choices(self.model).standing(x);
        all.extend(failed.piece.clone());
        let mut walls = holding(self.model, &all, |model, walls| {
            let own = |&row: &usize| if row < first { row } else { row + walls.len() };
            let rows: Vec<usize> = refutation.rows.iter().map(own).collect();
            let (bearing, units) = (choices(model).bearing(&rows, &|_| true), vec![1.0; x.len()]);
            let mut measured = measure(model, walls, x);
            measured
                .retain(|one| bearing.contains(&one.wall) || failed.pressing.contains(&one.wall));
            measured.iter().map(|one| (one.distance(&units), one.wall)).collect::<Vec<_>>()
        });
        walls.sort_by(|a, b| a.0.total_cmp(&b.0));
        let choices = choices(self.model);
        let held: Piece =
            walls.iter().map(|one| (one.1.choice, all[&one.1.choice].clone())).collect();
        let beyond = |(_, wall): (f64, Wall)| {
            let mut piece = held.clone();
            choices.cross(&mut piece, wall);
            piece
        };
        walls.into_iter().map(beyond).collect()
    }
}
