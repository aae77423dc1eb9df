//! A user's Rust function as a node. A few arguments are seeded in turns: four for the gradient, and
//! two pairs for each block of the Hessian. With many, a record of the function is differentiated.

use super::recorded::{LEAST_ARGUMENTS, Recorded};
use crate::number::dual::{First, MOST_SLOTS, Second, Seeded};
use crate::trace::symbol::Symbol;
use rustc_hash::FxHashMap;

/// Records are kept for the next point up to this many nodes in all, which is some 100 MiB.
const MOST_RECORDED: usize = 1 << 20;

/// The number that a Rust function's gradient is taken in.
pub type Slope = First<MOST_SLOTS>;
/// The number that a Rust function's Hessian is taken in.
pub type Bend = Second<MOST_SLOTS>;

pub(crate) trait Call {
    fn name(&self) -> &'static str;
    fn value(&self, arguments: &[f64]) -> f64;
    fn slope(&self, arguments: &[Slope]) -> Slope;
    fn bend(&self, arguments: &[Bend]) -> Bend;
    fn record(&self, arguments: &[Symbol]) -> Option<Symbol>;
}

/// One function at four types, with its data arguments. A closure gives `None` if a number does
/// not fit the type of its parameter.
pub(crate) struct Closures<A, V, S, B, R> {
    pub name: &'static str,
    pub data: A,
    pub value: V,
    pub slope: S,
    pub bend: B,
    pub record: R,
}

impl<A, V, S, B, R> Call for Closures<A, V, S, B, R>
where
    V: Fn(&[f64], &A) -> Option<f64>,
    S: Fn(&[Slope], &A) -> Option<Slope>,
    B: Fn(&[Bend], &A) -> Option<Bend>,
    R: Fn(&[Symbol], &A) -> Option<Symbol>,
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

    fn record(&self, arguments: &[Symbol]) -> Option<Symbol> {
        (self.record)(arguments, &self.data)
    }
}

/// Room for the arguments of the longest call, and the records by their calls' numbers.
#[derive(Default)]
pub(crate) struct Arguments {
    values: Vec<f64>,
    partials: Vec<f64>,
    slopes: Vec<Slope>,
    bends: Vec<Bend>,
    records: FxHashMap<usize, Recorded>,
    /// How many operations those hold in all.
    recorded: usize,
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
            ..Self::default()
        }
    }

    pub fn value(&mut self, call: &dyn Call, inputs: &[f64], slots: &[u32]) -> f64 {
        load(&mut self.values, inputs, slots);
        call.value(&self.values)
    }

    /// A record of this call at these inputs, with its partials in `out`. There is none where it has
    /// 0 times infinity, which dual numbers can tell apart.
    fn record(
        &mut self,
        (number, call): (usize, &dyn Call),
        inputs: &[f64],
        slots: &[u32],
        out: &mut [f64],
    ) -> Option<Recorded> {
        if slots.len() < LEAST_ARGUMENTS {
            return None;
        }
        load(&mut self.values, inputs, slots);
        let kept = self.records.remove(&number).inspect(|record| self.recorded -= record.size());
        let mut record = kept.or_else(|| Recorded::new(call, &self.values))?;
        record.partials(&self.values, out);
        out.iter().all(|partial| partial.is_finite()).then_some(record)
    }

    fn keep(&mut self, number: usize, record: Recorded) {
        if record.is_lasting && self.recorded + record.size() <= MOST_RECORDED {
            self.recorded += record.size();
            self.records.insert(number, record);
        }
    }

    /// The call comes with its number.
    pub fn partials(
        &mut self,
        call: (usize, &dyn Call),
        inputs: &[f64],
        slots: &[u32],
        out: &mut [f64],
    ) {
        match self.record(call, inputs, slots, out) {
            Some(record) => self.keep(call.0, record),
            None => self.seeded_partials(call.1, inputs, slots, out),
        }
    }

    /// Visits the lower triangle of the Hessian in the arguments. A position may repeat.
    pub fn hessian(
        &mut self,
        call: (usize, &dyn Call),
        inputs: &[f64],
        slots: &[u32],
        mut visit: impl FnMut(usize, usize, f64),
    ) {
        let mut partials = std::mem::take(&mut self.partials);
        partials.resize(slots.len(), 0.0);
        let mut record = self.record(call, inputs, slots, &mut partials);
        let entries = record.as_mut().and_then(|record| record.hessian(&self.values));
        match entries.filter(|entries| entries.iter().all(|entry| entry.2.is_finite())) {
            Some(entries) => {
                entries.iter().for_each(|&(i, j, value)| visit(i as usize, j as usize, value))
            }
            None => self.seeded_hessian(call.1, inputs, slots, visit),
        }
        record.into_iter().for_each(|record| self.keep(call.0, record));
        self.partials = partials;
    }

    pub fn seeded_partials(
        &mut self,
        call: &dyn Call,
        inputs: &[f64],
        slots: &[u32],
        out: &mut [f64],
    ) {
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

    pub fn seeded_hessian(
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
