use super::coordinates::{Coordinates, in_unit};
use crate::linalg::{axpy, dot, dot_abs, sum_abs};
use crate::model::derivatives::{Gradient, SparseGradient};
use crate::model::layout::Shape;

/// Derivatives get squared, so one past this is as good as infinite.
pub(super) const LARGEST_DERIVATIVE: f64 = 1e150;

/// The gradients asked for so far at one point, in the coordinates of the steps.
#[derive(Debug)]
pub(crate) struct Jacobian {
    n: usize,
    pub is_dense: bool,
    slot_of_row: Vec<u32>,
    pub slots: Vec<Slot>,
    /// When dense, slot `k` is `values[k * n..][..n]`.
    pub values: Vec<f64>,
    /// When preconditioned, the size of what cancelled in each of `values`.
    cancelled: Vec<f64>,
    columns: Vec<u32>,
    pub scratch: SparseGradient,
    /// How often it was cleared.
    pub version: u64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    start: usize,
    end: usize,
    /// How many of the first stored entries are those of the unknowns 0, 1, 2 and so on.
    run: usize,
    row: u32,
    /// False if the gradient was not finite; it is then stored as zero.
    pub defined: bool,
    /// The gradient's 1-norm, and the same before anything cancelled in it.
    pub size: f64,
    pub gross_size: f64,
    /// `Σ |x ∂f/∂x|`: the size of the parts that the row's value is made from.
    pub parts: f64,
    /// The share of that which comes from fixed unknowns, in a sparse gradient.
    fixed_parts: f64,
}

const ABSENT: u32 = u32::MAX;

impl Jacobian {
    pub fn new(shape: Shape, is_dense: bool) -> Self {
        let n = shape.unknowns;
        let expected = if is_dense { shape.expected_gradients() } else { shape.rows_and_bounds() };
        Self {
            n,
            is_dense,
            slot_of_row: vec![ABSENT; shape.rows_and_bounds()],
            slots: Vec::with_capacity(expected),
            values: Vec::with_capacity(if is_dense { expected * n } else { 0 }),
            cancelled: Vec::new(),
            columns: Vec::new(),
            scratch: SparseGradient::new(n),
            version: 0,
        }
    }

    pub fn clear(&mut self) {
        self.version += 1;
        self.slots.drain(..).for_each(|slot| self.slot_of_row[slot.row as usize] = ABSENT);
        self.values.clear();
        self.cancelled.clear();
        self.columns.clear();
    }

    #[inline]
    pub fn find(&self, row: usize) -> Option<usize> {
        Some(self.slot_of_row[row]).filter(|&slot| slot != ABSENT).map(|slot| slot as usize)
    }

    /// Stores `factor` times the gradient that `write` gives at `x`.
    #[inline]
    pub fn insert(
        &mut self,
        row: usize,
        factor: f64,
        coordinates: &Coordinates,
        x: &[f64],
        write: impl FnOnce(&mut Gradient),
    ) -> usize {
        let (start, units) = (self.values.len(), &coordinates.diagonal);
        let part = |product: f64| if product.is_finite() { product.abs() } else { 0.0 };
        let (mut size, mut parts, mut fixed_parts, mut in_run) = (0.0, 0.0, 0.0, 0);
        if self.is_dense {
            self.values.resize(start + self.n, 0.0);
        }
        if coordinates.is_preconditioned() {
            self.cancelled.resize(start + self.n, 0.0);
            let (values, cancelled) = (&mut self.values[start..], &mut self.cancelled[start..]);
            write(&mut self.scratch.collector());
            self.scratch.drain(|j, value| {
                parts += part(value * x[j as usize]);
                coordinates.add_slope(j as usize, factor * value, values, cancelled);
            });
            size = values.iter().map(|value| value.abs()).sum();
        } else if self.is_dense {
            write(&mut Gradient::dense(&mut self.values[start..]));
            let values = &mut self.values[start..];
            parts = Some(dot_abs(values, x))
                .filter(|parts| parts.is_finite())
                .unwrap_or_else(|| values.iter().zip(x).map(|(value, x)| part(value * x)).sum());
            values
                .iter_mut()
                .zip(units)
                .for_each(|(value, &unit)| *value = in_unit(factor * *value, unit));
            size = sum_abs(values);
        } else {
            write(&mut self.scratch.collector());
            self.scratch.drain_run(|run| {
                self.columns.extend(0..run.len() as u32);
                self.values.extend(
                    run.iter().zip(units).map(|(value, &unit)| in_unit(factor * value, unit)),
                );
                (parts, size) = (part(dot_abs(run, x)), sum_abs(&self.values[start..]));
                let fixed = coordinates.fixed.iter().take_while(|&&j| j < run.len());
                (fixed_parts, in_run) = (fixed.map(|&j| part(run[j] * x[j])).sum(), run.len());
            });
            self.scratch.drain(|j, value| {
                parts += part(value * x[j as usize]);
                fixed_parts +=
                    if units[j as usize] == 0.0 { part(value * x[j as usize]) } else { 0.0 };
                let value = in_unit(factor * value, units[j as usize]);
                size += value.abs();
                self.columns.push(j);
                self.values.push(value);
            });
        }
        let defined = size < LARGEST_DERIVATIVE;
        if !defined {
            self.values[start..].fill(0.0);
            self.cancelled.iter_mut().skip(start).for_each(|size| *size = 0.0);
            (size, parts) = (0.0, 0.0);
        }
        let gross_size =
            if self.cancelled.is_empty() { size } else { self.cancelled[start..].iter().sum() };
        let (end, parts) = (self.values.len(), factor * parts);
        self.slot_of_row[row] = self.slots.len() as u32;
        let run = match self.is_dense {
            true => self.n,
            false => {
                in_run
                    + self.columns[start + in_run..]
                        .iter()
                        .zip(in_run as u32..)
                        .take_while(|(j, k)| **j == *k)
                        .count()
            }
        };
        self.slots.push(Slot {
            row: row as u32,
            start,
            end,
            run,
            size,
            gross_size,
            parts,
            fixed_parts: factor * fixed_parts,
            defined,
        });
        self.slots.len() - 1
    }

    /// Keeps the gradients for a point at which the coordinates have these `sizes`.
    pub fn keep_at(&mut self, sizes: &[f64]) {
        for slot in 0..self.slots.len() {
            let (run, rest) = self.split(slot);
            let parts =
                rest.fold(dot_abs(run, sizes), |sum, (j, value)| sum + value.abs() * sizes[j]);
            self.slots[slot].parts = parts + self.slots[slot].fixed_parts;
        }
    }

    /// A gradient's entries for the unknowns 0, 1, 2 and so on, and its others.
    #[inline]
    pub fn split(
        &self,
        slot: usize,
    ) -> (&[f64], impl ExactSizeIterator<Item = (usize, f64)> + Clone) {
        let Slot { start, end, run, .. } = self.slots[slot];
        let rest = (start + run..end).map(|k| (self.columns[k] as usize, self.values[k]));
        (&self.values[start..start + run], rest)
    }

    /// `out += factor * gradient`.
    #[inline]
    pub fn add_to(&self, slot: usize, factor: f64, out: &mut [f64]) {
        let (run, rest) = self.split(slot);
        axpy(factor, run, out);
        rest.for_each(|(j, value)| out[j] += factor * value);
    }

    /// A dense gradient, or the stored entries of a sparse one.
    #[inline]
    pub fn gradient(&self, slot: usize) -> &[f64] {
        &self.values[self.slots[slot].start..self.slots[slot].end]
    }

    #[inline]
    pub fn for_each(&self, slot: usize, mut visit: impl FnMut(usize, f64)) {
        let (run, rest) = self.split(slot);
        run.iter().enumerate().for_each(|(j, &value)| visit(j, value));
        rest.for_each(|(j, value)| visit(j, value));
    }

    /// Visits the size of each entry before anything cancelled in it.
    pub fn for_each_gross(&self, slot: usize, mut visit: impl FnMut(usize, f64)) {
        match self.cancelled.get(self.slots[slot].start..self.slots[slot].end) {
            Some(sizes) => sizes.iter().enumerate().for_each(|(j, &size)| visit(j, size)),
            None => self.for_each(slot, |j, value| visit(j, value.abs())),
        }
    }

    #[inline]
    pub fn dot(&self, slot: usize, d: &[f64]) -> f64 {
        let (run, rest) = self.split(slot);
        rest.fold(dot(run, d), |sum, (j, value)| sum + value * d[j])
    }
}
