use crate::linalg::dot;
use crate::model::derivatives::{Gradient, SparseGradient};
use crate::model::layout::Shape;

/// The gradients asked for so far at one point, kept dense or sparse.
#[derive(Debug)]
pub(crate) struct Jacobian {
    n: usize,
    pub is_dense: bool,
    slot_of_row: Vec<u32>,
    pub slots: Vec<Slot>,
    /// When dense, slot `k` is `values[k * n..][..n]`.
    pub values: Vec<f64>,
    columns: Vec<u32>,
    pub scratch: SparseGradient,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot {
    pub row: usize,
    start: usize,
    end: usize,
    /// The gradient's 1-norm.
    pub size: f64,
    /// `|gradient|·|x|`, which sets the rounding error of the row's value.
    pub reach: f64,
    /// False if the gradient was not finite; it is then stored as zero.
    pub defined: bool,
}

const ABSENT: u32 = u32::MAX;

/// A fixed unknown has the unit 0, and no derivative even where the model's is infinite.
#[inline]
pub(crate) fn in_unit(derivative: f64, unit: f64) -> f64 {
    if unit == 0.0 { 0.0 } else { derivative * unit }
}

#[inline]
fn rounding(product: f64) -> f64 {
    if product.is_finite() { product.abs() } else { 0.0 }
}

impl Jacobian {
    pub fn new(shape: Shape, is_dense: bool) -> Self {
        let n = shape.unknowns;
        let expected = if is_dense { Self::expected_slots(shape) } else { shape.rows() };
        Self {
            n,
            is_dense,
            slot_of_row: vec![ABSENT; shape.rows()],
            slots: Vec::with_capacity(expected),
            values: Vec::with_capacity(if is_dense { expected * n } else { 0 }),
            columns: Vec::new(),
            scratch: SparseGradient::new(n),
        }
    }

    /// How many gradients a dense iteration may be expected to need at most.
    pub fn expected_slots(shape: Shape) -> usize {
        shape.rows().min(32 * shape.unknowns + 256)
    }

    pub fn clear(&mut self) {
        self.slots.drain(..).for_each(|slot| self.slot_of_row[slot.row] = ABSENT);
        self.values.clear();
        self.columns.clear();
    }

    pub fn is_complete(&self) -> bool {
        self.slots.len() == self.slot_of_row.len()
    }

    #[inline]
    pub fn find(&self, row: usize) -> Option<usize> {
        Some(self.slot_of_row[row]).filter(|&slot| slot != ABSENT).map(|slot| slot as usize)
    }

    /// Stores the gradient that `write` gives at `x`, times `factor` and each unknown's unit.
    #[inline]
    pub fn insert(
        &mut self,
        row: usize,
        factor: f64,
        units: &[f64],
        x: &[f64],
        write: impl FnOnce(&mut Gradient),
    ) -> usize {
        let start = self.values.len();
        let (mut size, mut reach) = (0.0, 0.0);
        if self.is_dense {
            self.values.resize(start + self.n, 0.0);
            write(&mut Gradient::dense(&mut self.values[start..]));
            for ((value, unit), x) in self.values[start..].iter_mut().zip(units).zip(x) {
                reach += rounding(*value * x);
                *value = in_unit(factor * *value, *unit);
                size += value.abs();
            }
        } else {
            write(&mut self.scratch.collector());
            self.scratch.drain(|column, value| {
                reach += rounding(value * x[column as usize]);
                let value = in_unit(factor * value, units[column as usize]);
                size += value.abs();
                self.columns.push(column);
                self.values.push(value);
            });
        }
        reach *= factor;
        // Squares of gradients are taken, so one past this is as good as infinite.
        let defined = size < 1e150;
        if !defined {
            self.values[start..].fill(0.0);
            (size, reach) = (0.0, 0.0);
        }
        self.slot_of_row[row] = self.slots.len() as u32;
        self.slots.push(Slot { row, start, end: self.values.len(), size, reach, defined });
        self.slots.len() - 1
    }

    /// A dense gradient, or the stored entries of a sparse one.
    #[inline]
    pub fn gradient(&self, slot: usize) -> &[f64] {
        &self.values[self.slots[slot].start..self.slots[slot].end]
    }

    #[inline]
    pub fn for_each(&self, slot: usize, mut visit: impl FnMut(usize, f64)) {
        let values = self.gradient(slot).iter();
        if self.is_dense {
            values.enumerate().for_each(|(j, &value)| visit(j, value));
        } else {
            values
                .zip(&self.columns[self.slots[slot].start..])
                .for_each(|(&value, &j)| visit(j as usize, value));
        }
    }

    #[inline]
    pub fn dot(&self, slot: usize, d: &[f64]) -> f64 {
        if self.is_dense {
            return dot(self.gradient(slot), d);
        }
        let mut sum = 0.0;
        self.for_each(slot, |j, value| sum += value * d[j]);
        sum
    }
}
