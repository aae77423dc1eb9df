//! The problem in the solver's units, with its derivatives at one point.

use super::halt::Halt;
use super::jacobian::{Jacobian, Slot, in_unit};
use super::point::{Multipliers, Point};
use super::units::Units;
use crate::clock::Deadline;
use crate::model::derivatives::{Curvature, Gradient};
use crate::model::layout::Shape;
use crate::{Evaluations, Functions, Limits};

/// A problem as the driver takes it.
pub(crate) struct Task<'a> {
    pub functions: &'a mut dyn Functions,
    pub shape: Shape,
    pub lower: &'a [f64],
    pub upper: &'a [f64],
}

pub(crate) struct Scaled<'a> {
    pub task: Task<'a>,
    pub shape: Shape,
    pub units: Units,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub jacobian: Jacobian,
    pub hessian: Curvature,
    /// Whether some entry of `hessian` was not finite and is stored as zero.
    pub hessian_is_singular: bool,
    pub counts: Evaluations,
    pub limits: Limits,
    pub deadline: Deadline,
    /// Where the derivatives are taken, in the user's units.
    pub site: Vec<f64>,
    /// Whether that is a hair's breadth from the point, whose own slopes are not finite.
    pub is_nudged: bool,
    /// Each unknown's unit, or 0 if it is fixed.
    free_units: Vec<f64>,
    raw: Vec<f64>,
    weights: Vec<f64>,
    /// A fault met while loading a gradient, reported at the next chance.
    fault: Option<Halt>,
}

impl<'a> Scaled<'a> {
    pub fn new(task: Task<'a>, dense: bool, limits: Limits, deadline: Deadline) -> Self {
        let (shape, n) = (task.shape, task.shape.unknowns);
        let most_entries = (limits.memory / 128) as usize;
        let free_units =
            (0..n).map(|j| if task.lower[j] == task.upper[j] { 0.0 } else { 1.0 }).collect();
        Self {
            shape,
            units: Units::new(shape),
            lower: task.lower.to_vec(),
            upper: task.upper.to_vec(),
            task,
            jacobian: Jacobian::new(shape, dense),
            hessian: if dense {
                Curvature::new_dense(n)
            } else {
                Curvature::new_sparse(n, most_entries)
            },
            hessian_is_singular: false,
            counts: Evaluations::default(),
            limits,
            deadline,
            site: vec![0.0; n],
            is_nudged: false,
            free_units,
            raw: vec![0.0; n],
            weights: vec![0.0; shape.rows()],
            fault: None,
        }
    }

    /// Whether there are so many rows that gradients are best taken only as needed.
    pub fn is_tall(&self) -> bool {
        self.jacobian.is_dense && self.shape.rows() > 3 * self.shape.unknowns + 24
    }

    pub fn is_linear(&self) -> bool {
        (0..self.shape.rows()).all(|row| self.task.functions.is_linear(row))
    }

    pub fn is_fixed(&self, unknown: usize) -> bool {
        self.free_units[unknown] == 0.0
    }

    pub fn rescale_bounds(&mut self) {
        for (j, unit) in self.units.unknown.iter().enumerate() {
            (self.lower[j], self.upper[j]) = (self.task.lower[j] / unit, self.task.upper[j] / unit);
            self.free_units[j] = if self.is_fixed(j) { 0.0 } else { *unit };
        }
    }

    pub fn check_faults(&mut self) -> Result<(), Halt> {
        match self.fault.take() {
            Some(fault) => Err(fault),
            None if self.deadline.has_passed() => Err(Halt::TimeLimit),
            None => Ok(()),
        }
    }

    /// Moves the point inside the bounds and evaluates it.
    pub fn evaluate(&mut self, point: &mut Point) -> Result<(), Halt> {
        self.check_faults()?;
        let mut finite = true;
        for j in 0..self.shape.unknowns {
            point.x[j] = point.x[j].clamp(self.lower[j], self.upper[j]);
            self.raw[j] =
                (point.x[j] * self.units.unknown[j]).clamp(self.task.lower[j], self.task.upper[j]);
            finite &= self.raw[j].is_finite();
        }
        if finite {
            self.counts.values += 1;
            self.task.functions.values(&self.raw, &mut point.values);
            self.units.scale_rows(&mut point.values);
        } else {
            point.values.fill(f64::NAN);
        }
        point.summarise(self.shape);
        Ok(())
    }

    /// Evaluates `trial` at `x + t d + t² c`.
    pub fn evaluate_arc(
        &mut self,
        x: &[f64],
        t: f64,
        d: &[f64],
        c: Option<&[f64]>,
        trial: &mut Point,
    ) -> Result<(), Halt> {
        for j in 0..x.len() {
            trial.x[j] = x[j] + t * (d[j] + c.map_or(0.0, |c| t * c[j]));
        }
        self.evaluate(trial)
    }

    /// Takes derivatives at `point` from now on. Where a slope that matters is infinite or
    /// undefined, as that of `sqrt` at 0, they are taken a hair's breadth away instead.
    pub fn linearize(&mut self, point: &Point, y: &Multipliers) -> Result<(), Halt> {
        let mut undefined = point.leader;
        for nudge in [0.0, 1e-13, 1e-10, 1e-7] {
            match self.linearize_near(point, y, nudge) {
                Some(row) => undefined = row,
                None => return self.check_faults(),
            }
        }
        self.linearize_near(point, y, 0.0);
        let needed = [Some(point.leader), point.most_violated];
        if needed.contains(&Some(undefined)) {
            Err(Halt::NoSlope(undefined))
        } else {
            self.check_faults()
        }
    }

    /// Returns a row whose gradient is needed but not finite.
    pub fn linearize_near(&mut self, point: &Point, y: &Multipliers, nudge: f64) -> Option<usize> {
        self.site.copy_from_slice(&point.x);
        self.is_nudged = nudge > 0.0;
        if self.is_nudged {
            nudge_inside(&mut self.site, nudge, &self.lower, &self.upper);
        }
        for (j, site) in self.site.iter_mut().enumerate() {
            *site = (*site * self.units.unknown[j]).clamp(self.task.lower[j], self.task.upper[j]);
        }
        self.counts.gradients += 1;
        self.jacobian.clear();
        self.task.functions.prepare(&self.site);
        let eager = if self.is_tall() { 0 } else { self.shape.rows() };
        let needed =
            [point.leader].into_iter().chain(point.most_violated).chain(y.support.iter().copied());
        let mut undefined = None;
        for row in 0..eager {
            if !self.slot(row).defined {
                undefined = undefined.or(Some(row));
            }
        }
        needed.into_iter().find(|&row| !self.slot(row).defined).or(undefined)
    }

    /// The Jacobian's slot for a row, loading the gradient if need be.
    #[inline]
    pub fn load(&mut self, row: usize) -> usize {
        self.jacobian.find(row).unwrap_or_else(|| self.load_new(row))
    }

    fn load_new(&mut self, row: usize) -> usize {
        if self.jacobian.values.len() as u64 > self.limits.memory / 32 {
            self.fault = Some(Halt::TooLarge("the gradients"));
            return 0;
        }
        let factor = self.units.factor(row);
        self.jacobian.insert(row, factor, &self.free_units, &self.site, |out| {
            self.task.functions.gradient(&self.site, row, out);
            if let Some(index) = out.stray {
                self.fault = Some(Halt::StrayIndex(index));
            }
        })
    }

    #[inline]
    pub fn slot(&mut self, row: usize) -> Slot {
        let slot = self.load(row);
        self.jacobian.slots[slot]
    }

    /// The dense gradient of a row.
    pub fn gradient(&mut self, row: usize) -> &[f64] {
        let slot = self.load(row);
        self.jacobian.gradient(slot)
    }

    /// Writes the gradient of the Lagrangian.
    pub fn combine(&mut self, y: &Multipliers, out: &mut [f64]) {
        out.fill(0.0);
        for (row, weight) in y.iter() {
            let slot = self.load(row);
            self.jacobian.for_each(slot, |j, value| out[j] += weight * value);
        }
    }

    /// Adds the Lagrangian's slope in each fixed unknown, in the user's units.
    pub fn fixed_gradient(&mut self, y: &[(usize, f64)], out: &mut [f64]) {
        if !self.free_units.contains(&0.0) {
            return;
        }
        for &(row, weight) in y {
            self.task.functions.gradient(&self.site, row, &mut self.jacobian.scratch.collector());
            self.jacobian.scratch.drain(|j, value| {
                if self.free_units[j as usize] == 0.0 {
                    out[j as usize] += weight * value
                }
            });
        }
    }

    /// The weighted size of the terms' gradients.
    pub fn steepness(&mut self, y: &Multipliers) -> f64 {
        let shape = self.shape;
        let terms = y.iter().filter(|&(row, _)| shape.is_term(row));
        terms
            .map(|(row, weight)| {
                let slot = self.load(row);
                weight * crate::linalg::max_abs(self.jacobian.gradient(slot))
            })
            .sum()
    }

    /// Writes every row's derivative along `d`.
    pub fn slopes(&mut self, d: &[f64], out: &mut [f64]) {
        if !self.jacobian.is_complete() {
            for j in 0..d.len() {
                self.raw[j] = d[j] * self.units.unknown[j];
            }
            if self.task.functions.slopes(&self.raw, out) {
                return self.units.scale_rows(out);
            }
        }
        for (row, out) in out.iter_mut().enumerate() {
            let slot = self.load(row);
            *out = self.jacobian.dot(slot, d);
        }
    }

    /// Sets `hessian` to that of the Lagrangian.
    pub fn evaluate_hessian(&mut self, y: &Multipliers) -> Result<(), Halt> {
        self.counts.hessians += 1;
        self.hessian.clear();
        y.iter().for_each(|(row, weight)| self.weights[row] = weight * self.units.factor(row));
        if !self.task.functions.hessian(&self.site, &self.weights, &mut self.hessian) {
            self.difference_gradients(y);
        }
        y.support.iter().for_each(|&row| self.weights[row] = 0.0);
        self.hessian_is_singular = false;
        self.hessian.finish(|i, j, value| {
            let value = in_unit(in_unit(value, self.free_units[i]), self.free_units[j]);
            let defined = value.abs() < 1e150;
            self.hessian_is_singular |= !defined;
            if defined { value } else { 0.0 }
        });
        match (self.hessian.stray, self.hessian.overflowed) {
            (Some(index), _) => Err(Halt::StrayIndex(index)),
            (_, true) => Err(Halt::TooLarge("the Hessian")),
            _ => self.check_faults(),
        }
    }

    /// The Hessian of a problem that gives none, by differences within the bounds.
    fn difference_gradients(&mut self, y: &Multipliers) {
        let n = self.shape.unknowns;
        let (mut here, mut there, mut part) = (vec![0.0; n], vec![0.0; n], vec![0.0; n]);
        let mut lagrangian = |functions: &mut dyn Functions, x: &[f64], out: &mut [f64]| {
            self.counts.gradients += 1;
            functions.prepare(x);
            out.fill(0.0);
            for &row in &y.support {
                part.fill(0.0);
                functions.gradient(x, row, &mut Gradient::dense(&mut part));
                crate::linalg::axpy(self.weights[row], &part, out);
            }
        };
        self.hessian.clear();
        self.raw.copy_from_slice(&self.site);
        lagrangian(self.task.functions, &self.site, &mut here);
        for j in (0..n).take_while(|_| !self.deadline.has_passed()) {
            let (x, lower, upper) = (self.site[j], self.task.lower[j], self.task.upper[j]);
            let reach = 1e-7 * self.units.unknown[j] + 1e-12 * x.abs();
            self.raw[j] = if upper - x >= reach.min(x - lower) {
                (x + reach).min(upper)
            } else {
                (x - reach).max(lower)
            };
            let step = self.raw[j] - x;
            if step != 0.0 {
                lagrangian(self.task.functions, &self.raw, &mut there);
                for i in (j..n).filter(|&i| there[i] != here[i]) {
                    self.hessian.add(i, j, (there[i] - here[i]) / step);
                }
            }
            self.raw[j] = x;
        }
        self.task.functions.prepare(&self.site);
    }
}

/// Moves each unknown by about `size`, inwards and by its own amount, so that ties are broken.
pub(crate) fn nudge_inside(x: &mut [f64], size: f64, lower: &[f64], upper: &[f64]) {
    let mut random = crate::random::Random::new(size.to_bits());
    for j in 0..x.len() {
        let reach =
            (size.abs() + 8.0 * f64::EPSILON * x[j].abs()).min(0.25 * (upper[j] - lower[j]));
        let step = (reach * (0.5 + 0.5 * random.unit())).copysign(size);
        x[j] += if (lower[j]..=upper[j]).contains(&(x[j] + step)) { step } else { -step };
    }
}
