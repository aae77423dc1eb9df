//! Other starts, drawn on the model's own scales.

use crate::model::derivatives::SparseGradient;
use crate::model::instance::Model;
use crate::random::Random;

/// So many rows are asked how far each unknown must move.
const SAMPLED_ROWS: usize = 64;
/// An unknown with no scale to go by is tried over so many decades, on each side of its size.
const DECADES: f64 = 3.0;
/// So many points are looked at to find one where every formula has a value.
const MOST_DRAWS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Way {
    /// Evenly between an unknown's bounds, or within a few times its size.
    Even,
    /// Evenly in the logarithm.
    Decades,
    /// A few unknowns anew, and the others as they are.
    Some,
    /// All of them a part of the way to an even draw.
    Near,
}

impl Way {
    pub const ALL: [Self; 4] = [Self::Even, Self::Decades, Self::Some, Self::Near];

    /// Whether it keeps much of the point that it is drawn around.
    pub fn varies(self) -> bool {
        matches!(self, Self::Some | Self::Near)
    }
}

pub(crate) struct Starts {
    pub random: Random,
    /// For each declared unknown: how far it would have to move to bring a typical row to 0, or 0 if no row says.
    reach: Vec<f64>,
    values: Vec<f64>,
}

impl Starts {
    pub fn of(model: &mut Model) -> Self {
        let (values, visible) = (model.start_values(), model.layout.visible());
        let (mut scratch, mut distances) =
            (SparseGradient::new(model.shape.unknowns), vec![Vec::new(); visible]);
        model.functions.prepare(&model.start);
        for row in (0..values.len()).step_by((values.len() / SAMPLED_ROWS) | 1) {
            model.functions.gradient(&model.start, row, &mut scratch.collector());
            scratch.drain(|j, slope| {
                let distance =
                    Some((values[row] / slope).abs()).filter(|distance| distance.is_normal());
                distances.get_mut(j as usize).into_iter().for_each(|all| all.extend(distance));
            });
        }
        let median = |mut all: Vec<f64>| {
            all.sort_by(f64::total_cmp);
            all.get(all.len().saturating_sub(1) / 2).copied().unwrap_or(0.0)
        };
        Self { random: Random::new(0), reach: distances.into_iter().map(median).collect(), values }
    }

    /// A point within the model's bounds at which every row has a value, if one is found. The model starts there.
    pub fn draw(&mut self, way: Way, around: &[f64], model: &mut Model) -> Option<Vec<f64>> {
        (0..MOST_DRAWS).find_map(|turn| {
            let x =
                self.point(if turn < MOST_DRAWS / 2 { way } else { Way::Decades }, around, model);
            self.values.resize(model.shape.rows(), 0.0);
            model.start_from(&x);
            model.functions.settle(&mut model.start);
            model.functions.values(&model.start, &mut self.values);
            crate::linalg::all_finite(&self.values).then_some(x)
        })
    }

    /// Whether some unknown has gone from a start further than any two draws can differ.
    pub fn is_out_of_sight(&self, start: &[f64], x: &[f64]) -> bool {
        let size = |j: usize| self.reach[j].max(start[j].abs()).max(1.0);
        (0..x.len()).any(|j| (x[j] - start[j]).abs() > size(j) * 10f64.powf(2.0 * DECADES))
    }

    fn point(&mut self, way: Way, around: &[f64], model: &Model) -> Vec<f64> {
        let (count, random) = (self.reach.len(), &mut self.random);
        // What all the unknowns share, so that a point is near or far as a whole.
        let (level, takes_reach) = (random.unit(), random.unit() < 0.5);
        let (sure, share) =
            ((random.unit() * count as f64) as usize, (count as f64).powf(0.6 * level - 1.0));
        let coordinate = |j: usize| {
            let (x, lo, hi) =
                (around[j].clamp(model.lower[j], model.upper[j]), model.lower[j], model.upper[j]);
            let own = if x == 0.0 { 1.0 } else { x.abs() };
            let size = if takes_reach && self.reach[j] > 0.0 { self.reach[j] } else { own };
            let reach = if (hi - lo).is_finite() {
                f64::INFINITY
            } else {
                size * 10f64.powf(random.unit() * level + 0.2)
            };
            let (even, spread) =
                (random.near(x, reach, lo, hi), decades(random, level, size, (lo, hi)));
            let is_scale = lo > 0.0 && hi > 10.0 * lo && random.unit() < 0.5;
            let anew = if is_scale { spread } else { even };
            let part = 0.05 * 10f64.powf(level);
            let moved = match way {
                Way::Even => even,
                Way::Decades => spread,
                Way::Some => {
                    if j == sure || random.unit() < share {
                        anew
                    } else {
                        x
                    }
                }
                Way::Near if is_scale => x * (anew / x).powf(part),
                Way::Near => x + part * (anew - x),
            };
            if moved.is_finite() { moved.clamp(lo, hi) } else { x }
        };
        (0..count).map(coordinate).collect()
    }
}

/// A distance from the value nearest to 0, on either side that has room. `level` says how far, from 0 to 1.
fn decades(random: &mut Random, level: f64, size: f64, (lo, hi): (f64, f64)) -> f64 {
    if lo * hi > 0.0 && (hi - lo).is_finite() {
        return lo * (hi / lo).powf(random.unit());
    }
    let base = 0f64.clamp(lo, hi);
    let is_up = base == lo || (base < hi && random.unit() < 0.5);
    let room = if is_up { hi - base } else { base - lo };
    let far = if room.is_finite() { room } else { size * 10f64.powf(DECADES) };
    let near = size.min(far) / 10f64.powf(DECADES);
    let distance = near * (far / near).powf((2.0 * level + random.unit()) / 3.0);
    base + if is_up { distance } else { -distance }
}
