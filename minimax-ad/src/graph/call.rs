//! A user's Rust function as a node. It may have any number of arguments, so they are seeded a few
//! at a time: four for the gradient, and two pairs for each block of the Hessian.

use crate::number::dual::{First, MOST_SLOTS, Second, Seeded};

/// The number that a Rust function's gradient is taken in.
pub type Slope = First<MOST_SLOTS>;
/// The number that a Rust function's Hessian is taken in.
pub type Bend = Second<MOST_SLOTS>;

pub(crate) trait Call {
    fn name(&self) -> &'static str;
    fn value(&self, arguments: &[f64]) -> f64;
    fn slope(&self, arguments: &[Slope]) -> Slope;
    fn bend(&self, arguments: &[Bend]) -> Bend;
}

/// One function at three types, with its data arguments. A closure gives `None` if a number does
/// not fit the type of its parameter.
pub(crate) struct Closures<A, V, S, B> {
    pub name: &'static str,
    pub data: A,
    pub value: V,
    pub slope: S,
    pub bend: B,
}

impl<A, V, S, B> Call for Closures<A, V, S, B>
where
    V: Fn(&[f64], &A) -> Option<f64>,
    S: Fn(&[Slope], &A) -> Option<Slope>,
    B: Fn(&[Bend], &A) -> Option<Bend>,
{
    fn name(&self) -> &'static str {
        self.name
    }

    fn value(&self, arguments: &[f64]) -> f64 {
        (self.value)(arguments, &self.data).unwrap_or(f64::NAN)
    }

    fn slope(&self, arguments: &[Slope]) -> Slope {
        (self.slope)(arguments, &self.data).unwrap_or(f64::NAN.into())
    }

    fn bend(&self, arguments: &[Bend]) -> Bend {
        (self.bend)(arguments, &self.data).unwrap_or(f64::NAN.into())
    }
}

/// Room for the arguments of the longest call.
#[derive(Debug, Default)]
pub(crate) struct Arguments {
    values: Vec<f64>,
    slopes: Vec<Slope>,
    bends: Vec<Bend>,
}

fn load<D: From<f64>>(room: &mut Vec<D>, inputs: &[f64], slots: &[u32]) {
    room.clear();
    room.extend(slots.iter().map(|&node| D::from(inputs[node as usize])));
}

impl Arguments {
    pub fn with_capacity(most: usize) -> Self {
        Self {
            values: Vec::with_capacity(most),
            slopes: Vec::with_capacity(most),
            bends: Vec::with_capacity(most),
        }
    }

    pub fn value(&mut self, call: &dyn Call, inputs: &[f64], slots: &[u32]) -> f64 {
        load(&mut self.values, inputs, slots);
        call.value(&self.values)
    }

    pub fn partials(&mut self, call: &dyn Call, inputs: &[f64], slots: &[u32], out: &mut [f64]) {
        load(&mut self.slopes, inputs, slots);
        for (block, out) in out.chunks_mut(MOST_SLOTS).enumerate() {
            let seeded = block * MOST_SLOTS..block * MOST_SLOTS + out.len();
            seeded.clone().for_each(|k| {
                self.slopes[k] = Slope::seed(inputs[slots[k] as usize], k % MOST_SLOTS)
            });
            out.copy_from_slice(&call.slope(&self.slopes).gradient()[..out.len()]);
            seeded.for_each(|k| self.slopes[k] = inputs[slots[k] as usize].into());
        }
    }

    /// Visits the lower triangle of the Hessian in the arguments.
    pub fn hessian(
        &mut self,
        call: &dyn Call,
        inputs: &[f64],
        slots: &[u32],
        mut visit: impl FnMut(usize, usize, f64),
    ) {
        load(&mut self.bends, inputs, slots);
        let pairs = slots.len().div_ceil(2).max(2);
        for (high, low) in (1..pairs).flat_map(|high| (0..high).map(move |low| (high, low))) {
            let seeded = [2 * low, 2 * low + 1, 2 * high, 2 * high + 1];
            let present = || seeded.into_iter().enumerate().filter(|&(_, k)| k < slots.len());
            present()
                .for_each(|(slot, k)| self.bends[k] = Bend::seed(inputs[slots[k] as usize], slot));
            let block = call.bend(&self.bends).hessian();
            for (a, i) in present() {
                self.bends[i] = inputs[slots[i] as usize].into();
                // Each pair's own block is taken from its first pass only.
                let wanted = |b: usize| if a < 2 { high == 1 } else { b < 2 || low == 0 };
                present()
                    .take(a + 1)
                    .filter(|&(b, _)| wanted(b))
                    .for_each(|(b, j)| visit(i, j, block[a][b]));
            }
        }
    }
}
