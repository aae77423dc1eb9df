//! A function of plain `f64` as a routine, differentiated by differences.
//!
//! The differences are taken in the unknowns that its arguments are made from, not in the arguments,
//! so that no call leaves the bounds.

use super::Graph;
use super::routine::{Bends, Origin, Routine};
use crate::results::{Expected, Outputs};
use crate::seeding::Seeds;
use minimax_core::Functions;
use minimax_core::support::{Fault, NOISE_POINTS, noise_of};
use std::cell::RefCell;

/// The least relative noise: that of a few roundings.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// Noise is sought on lines with these spacings, in each unknown's size, until the results move at
/// every point of one. A simulator that rounds coarsely is flat on the first.
const SPACINGS: [f64; 4] = [1e-7, 1e-5, 1e-4, 1e-3];
/// Even on the longest of those a smooth function has no differences of this order.
const NOISE_ORDER: usize = 4;
/// Noise is measured again when some unknown has moved by this share of its size.
const MOVED: f64 = 0.3;
/// No step is more than this share of its unknown's size.
const LONGEST: f64 = 0.05;
/// A step is taken again while it is off its best length by more than this factor, so many times.
const OFF: f64 = 8.0;
const MOST_TRIES: usize = 4;

pub(crate) type Plain<'a> = Box<dyn Fn(&[f64], &mut Outputs) -> bool + 'a>;

/// One of the unknowns.
pub(crate) struct Input {
    pub lower: f64,
    pub upper: f64,
    pub start: f64,
}

impl Input {
    /// Near 0, the start or the bounds tell the scale.
    pub fn size(&self, x: f64) -> f64 {
        let usual =
            if self.start == 0.0 { (self.upper - self.lower).min(1.0) } else { self.start.abs() };
        x.abs().max(0.1 * usual)
    }

    /// Two other places, a step to either side or else one and two steps inwards.
    pub fn stencil(&self, x: f64, step: f64) -> [f64; 2] {
        let step = step.min(0.25 * (self.upper - self.lower));
        match (x - step >= self.lower, x + step <= self.upper) {
            (true, true) => [x + step, x - step],
            (false, _) => [x + step, x + 2.0 * step],
            (_, false) => [x - step, x - 2.0 * step],
        }
    }
}

pub(crate) struct Opaque<'a> {
    call: Plain<'a>,
    expected: Expected,
    inputs: Vec<Input>,
    arguments: RefCell<(Graph<'a>, Vec<f64>)>,
    /// The last point evaluated, with its results.
    last: RefCell<(Vec<f64>, Vec<f64>)>,
    local: RefCell<Local>,
}

/// What the differences have shown at one point.
#[derive(Default)]
struct Local {
    x: Vec<f64>,
    here: Vec<f64>,
    axes: Vec<Axis>,
    /// Each result's noise beyond its rounding, and where that was measured.
    noise: Vec<f64>,
    measured_at: Vec<f64>,
    /// For each pair of unknowns, each result's mixed derivative; empty until it is asked for.
    mixed: Vec<Vec<f64>>,
}

#[derive(Default)]
struct Axis {
    step: f64,
    places: [f64; 2],
    results: [Vec<f64>; 2],
    slopes: Vec<f64>,
    bends: Vec<f64>,
}

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}

impl<'a> Opaque<'a> {
    /// The rows of `arguments` are the function's arguments.
    pub fn new(
        call: Plain<'a>,
        expected: Expected,
        inputs: Vec<Input>,
        arguments: Graph<'a>,
    ) -> Self {
        let room = vec![0.0; arguments.rows.len()];
        let (last, local) = Default::default();
        Self { call, expected, inputs, arguments: RefCell::new((arguments, room)), last, local }
    }

    fn run(&self, room: &mut Seeds, x: &[f64]) -> Vec<f64> {
        let (graph, arguments) = &mut *self.arguments.borrow_mut();
        graph.values(x, arguments);
        let mut results = vec![0.0; self.expected.count];
        self.expected
            .fill(&mut room.outputs, &mut results, |outputs| (self.call)(arguments, outputs));
        results
    }

    fn run_moved(&self, room: &mut Seeds, x: &[f64], moves: &[(usize, f64)]) -> Vec<f64> {
        let mut x = x.to_vec();
        moves.iter().for_each(|&(j, place)| x[j] = place);
        self.run(room, &x)
    }

    /// After Moré and Wild (2011), along a line that leads inwards.
    fn measure_noise(&self, room: &mut Seeds, x: &[f64]) -> Vec<f64> {
        let mut noise = vec![0.0; self.expected.count];
        for spacing in SPACINGS {
            let point = |k: usize| {
                let place = |(j, (&x, input)): (usize, (&f64, &Input))| {
                    let uneven = 0.5 + 0.5 * ((j + 1) as f64 * std::f64::consts::SQRT_2).fract();
                    let end =
                        input.stencil(x, NOISE_POINTS as f64 * spacing * uneven * input.size(x))[0];
                    x + (end - x) * k as f64 / NOISE_POINTS as f64
                };
                x.iter().zip(&self.inputs).enumerate().map(place).collect::<Vec<f64>>()
            };
            let line: [Vec<f64>; NOISE_POINTS] = std::array::from_fn(|k| self.run(room, &point(k)));
            for (result, noise) in noise.iter_mut().enumerate() {
                *noise =
                    noise_of(std::array::from_fn(|k| line[k][result]), NOISE_ORDER).max(*noise);
            }
            if line.windows(2).all(|pair| pair[0] != pair[1]) && largest(&noise) == 0.0 {
                break;
            }
        }
        noise
    }

    /// The step is the cube root of the relative noise, times the length over which the results change
    /// by their own size. That balances noise and truncation in a central difference.
    fn axis(&self, room: &mut Seeds, local: &Local, j: usize, mut step: f64) -> Axis {
        let (x, input, size) = (local.x[j], &self.inputs[j], largest(&local.here));
        let share = (largest(&local.noise) / size).clamp(ROUNDING, 1.0).max(ROUNDING).cbrt();
        let (longest, mut axis) = (LONGEST * input.size(x), Axis::default());
        step = if step > 0.0 { step.min(longest) } else { (share * input.size(x)).min(longest) };
        for _ in 0..MOST_TRIES {
            let places = input.stencil(x, step);
            let results = places.map(|place| self.run_moved(room, &local.x, &[(j, place)]));
            let [a, b] = places.map(|place| place - x);
            let parabola = |k: usize| {
                let [p, q] =
                    [(0, a), (1, b)].map(|(side, by)| (results[side][k] - local.here[k]) / by);
                if a == b {
                    (0.0, 0.0)
                } else {
                    ((b * p - a * q) / (b - a), 2.0 * (q - p) / (b - a))
                }
            };
            let (slopes, bends): (Vec<f64>, Vec<f64>) = (0..local.here.len()).map(parabola).unzip();
            let reach = (size / largest(&slopes)).min((size / largest(&bends)).sqrt());
            let best = match slopes.iter().all(|slope| slope.is_finite()) {
                true => (share * reach).min(longest).max(share * share * input.size(x)),
                false => step / OFF.powi(2),
            };
            let is_near = (step / OFF..=step * OFF).contains(&best);
            (axis, step) = (Axis { step: best, places, results, slopes, bends }, best);
            if is_near {
                break;
            }
        }
        axis
    }

    fn differentiate(&self, room: &mut Seeds, x: &[f64]) {
        let local = &mut *self.local.borrow_mut();
        if local.x == x && !local.here.is_empty() {
            return;
        }
        local.here.resize(self.expected.count, 0.0);
        self.values(room, x, &mut local.here);
        let has_moved =
            |j: usize| (x[j] - local.measured_at[j]).abs() > MOVED * self.inputs[j].size(x[j]);
        if local.noise.is_empty() || (0..x.len()).any(has_moved) {
            (local.noise, local.measured_at) = (self.measure_noise(room, x), x.to_vec());
        }
        (local.x, local.mixed) = (x.to_vec(), Vec::new());
        let step = |j: usize| local.axes.get(j).map_or(0.0, |axis| axis.step);
        local.axes = (0..x.len()).map(|j| self.axis(room, local, j, step(j))).collect();
    }
}

impl Routine for Opaque<'_> {
    fn name(&self) -> &'static str {
        self.expected.name
    }

    fn origin(&self) -> Origin {
        Origin::Differences
    }

    fn results(&self) -> usize {
        self.expected.count
    }

    fn values(&self, room: &mut Seeds, x: &[f64], out: &mut [f64]) {
        let last = &mut *self.last.borrow_mut();
        if last.0 != x || last.1.is_empty() {
            *last = (x.to_vec(), self.run(room, x));
        }
        out.copy_from_slice(&last.1);
    }

    fn partials(&self, room: &mut Seeds, x: &[f64], out: &mut [f64]) {
        self.differentiate(room, x);
        let local = self.local.borrow();
        for (k, out) in out.iter_mut().enumerate() {
            *out = local.axes[k % x.len()].slopes[k / x.len()];
        }
    }

    fn hessian(&self, room: &mut Seeds, x: &[f64], weights: &[f64], out: &mut dyn Bends) {
        self.differentiate(room, x);
        let local = &mut *self.local.borrow_mut();
        let pairs = || (0..x.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        if local.mixed.is_empty() {
            let deadline = room.deadline;
            let mixed = |(i, j): (usize, usize)| {
                let (a, b) = (&local.axes[i], &local.axes[j]);
                let both = self.run_moved(room, x, &[(i, a.places[0]), (j, b.places[0])]);
                let area = (a.places[0] - x[i]) * (b.places[0] - x[j]);
                let twist =
                    |k: usize| (both[k] - a.results[0][k]) - (b.results[0][k] - local.here[k]);
                (0..both.len()).map(|k| if area == 0.0 { 0.0 } else { twist(k) / area }).collect()
            };
            local.mixed = pairs().take_while(|_| !deadline.has_passed()).map(mixed).collect();
        }
        let weighted = |bends: &[f64]| {
            bends.iter().zip(weights).filter(|pair| *pair.1 != 0.0).map(|(bend, y)| bend * y).sum()
        };
        local.axes.iter().enumerate().for_each(|(j, axis)| out.entry(j, j, weighted(&axis.bends)));
        pairs().zip(&local.mixed).for_each(|((i, j), bends)| out.entry(i, j, weighted(bends)));
    }

    fn noise(&self, result: usize) -> f64 {
        let local = self.local.borrow();
        local.noise.get(result).map_or(0.0, |noise| noise.max(ROUNDING * local.here[result].abs()))
    }

    fn fault(&self) -> Option<Fault> {
        self.expected.fault()
    }
}
