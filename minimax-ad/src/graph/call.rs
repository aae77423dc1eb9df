//! A user's Rust function over `Real` as a routine. A few arguments are seeded in turns. With many, a
//! record of the function is differentiated.

use super::recorded::{LEAST_ARGUMENTS, Recorded, Run};
use super::routine::{Bends, Origin, Routine};
use crate::number::dual::{Bend, Slope};
use crate::record::symbol::Symbol;
use crate::results::{Expected, Outputs};
use crate::seeding::Seeds;
use minimax_core::support::Fault;
use std::cell::Cell;
use std::rc::Rc;

/// Records are kept for the next point up to this many nodes in all, which is some 100 MiB.
const MOST_RECORDED: usize = 1 << 20;

/// One function at four types. Each says whether its arguments fit the types of the parameters.
pub(crate) trait Call {
    fn value(&self, arguments: &[f64], out: &mut Outputs) -> bool;
    fn slope(&self, arguments: &[Slope], out: &mut Outputs) -> bool;
    fn bend(&self, arguments: &[Bend], out: &mut Outputs) -> bool;
    fn record(&self, arguments: &[Symbol], out: &mut Outputs) -> bool;
}

/// The closures of generated code, with the function's data arguments.
pub(crate) struct Closures<A, V, S, B, R> {
    pub data: A,
    pub value: V,
    pub slope: S,
    pub bend: B,
    pub record: R,
}

impl<A, V, S, B, R> Call for Closures<A, V, S, B, R>
where
    V: Fn(&[f64], &A, &mut Outputs) -> bool,
    S: Fn(&[Slope], &A, &mut Outputs) -> Option<()>,
    B: Fn(&[Bend], &A, &mut Outputs) -> Option<()>,
    R: Fn(&[Symbol], &A, &mut Outputs) -> Option<()>,
{
    fn value(&self, arguments: &[f64], out: &mut Outputs) -> bool {
        (self.value)(arguments, &self.data, out)
    }

    fn slope(&self, arguments: &[Slope], out: &mut Outputs) -> bool {
        (self.slope)(arguments, &self.data, out).is_some()
    }

    fn bend(&self, arguments: &[Bend], out: &mut Outputs) -> bool {
        (self.bend)(arguments, &self.data, out).is_some()
    }

    fn record(&self, arguments: &[Symbol], out: &mut Outputs) -> bool {
        (self.record)(arguments, &self.data, out).is_some()
    }
}

/// Says whether there is room to keep so many more nodes, and takes it.
fn reserve(room: &mut Seeds, size: usize) -> bool {
    let fits = room.recorded + size <= MOST_RECORDED;
    room.recorded += if fits { size } else { 0 };
    fits
}

/// What was kept while binding was counted elsewhere.
fn release(room: &mut Seeds, size: usize) {
    room.recorded = room.recorded.saturating_sub(size);
}

pub(crate) struct Function<'a> {
    call: Box<dyn Call + 'a>,
    expected: Expected,
    kept: Cell<Option<Box<Recorded>>>,
    /// A lasting run of many arguments, until its graph is made.
    run: Cell<Option<Rc<Run>>>,
    /// Whether dual numbers have met the root of a product with a factor of 0.
    needs_record: Cell<bool>,
}

impl<'a> Function<'a> {
    pub fn new(call: Box<dyn Call + 'a>, expected: Expected) -> Self {
        Self {
            call,
            expected,
            kept: Cell::new(None),
            run: Cell::new(None),
            needs_record: Cell::new(false),
        }
    }

    fn prefers_record(&self, arguments: &[f64]) -> bool {
        arguments.len() >= LEAST_ARGUMENTS || self.needs_record.get()
    }

    fn run_at(&self, room: &mut Seeds, arguments: &[f64]) -> Option<Rc<Run>> {
        if let Some(run) = self.run.take() {
            release(room, run.ops.len());
            return Some(run);
        }
        let outputs = &mut room.outputs;
        let run = |symbols: &[Symbol]| {
            outputs.clear();
            (self.call.record(symbols, outputs) && self.expected.fits(outputs))
                .then(|| outputs.symbols.clone())
        };
        Run::new(arguments, run).map(Rc::new)
    }

    /// Lets `work` use a record of the function at these arguments, and says whether it succeeded.
    /// A record and dual numbers each have cases of 0 times infinity that the other can tell apart.
    fn with_record(
        &self,
        room: &mut Seeds,
        arguments: &[f64],
        work: impl FnOnce(&mut Recorded) -> bool,
    ) -> bool {
        let kept = self.kept.take().inspect(|record| release(room, record.size()));
        let mut make = || {
            let run = self.run_at(room, arguments)?;
            Recorded::new(&run, arguments.len()).map(Box::new)
        };
        let Some(mut record) = kept.or_else(&mut make) else {
            return false;
        };
        let has_worked = work(&mut record);
        if record.is_lasting && reserve(room, record.size()) {
            self.kept.set(Some(record));
        }
        has_worked
    }
}

impl Routine for Function<'_> {
    fn name(&self) -> &'static str {
        self.expected.name
    }

    fn origin(&self) -> Origin {
        Origin::UsersCode
    }

    fn results(&self) -> usize {
        self.expected.count
    }

    fn values(&self, room: &mut Seeds, arguments: &[f64], out: &mut [f64]) {
        self.expected.fill(&mut room.outputs, out, |outputs| self.call.value(arguments, outputs));
    }

    fn partials(&self, room: &mut Seeds, arguments: &[f64], out: &mut [f64]) {
        let was_recorded = self.prefers_record(arguments);
        if was_recorded
            && self.with_record(room, arguments, |record| record.partials(arguments, out))
        {
            return;
        }
        room.partials(arguments, out, |seeded, outputs| {
            self.call.slope(seeded, outputs) && self.expected.fits(outputs)
        });
        if !was_recorded && out.iter().any(|partial| partial.is_nan()) {
            let mut other = out.to_vec();
            if self.with_record(room, arguments, |record| record.partials(arguments, &mut other)) {
                out.copy_from_slice(&other);
                self.needs_record.set(true);
            }
        }
    }

    fn hessian(&self, room: &mut Seeds, arguments: &[f64], weights: &[f64], out: &mut dyn Bends) {
        let from_record = |record: &mut Recorded| {
            let entries = record.hessian(arguments, weights);
            let entries =
                Some(entries).filter(|entries| entries.iter().all(|entry| entry.2.is_finite()));
            let each = |&(i, j, value): &(u32, u32, f64)| out.entry(i as usize, j as usize, value);
            entries.map(|entries| entries.iter().for_each(each)).is_some()
        };
        if !(self.prefers_record(arguments) && self.with_record(room, arguments, from_record)) {
            let run = |seeded: &[Bend], outputs: &mut Outputs| {
                self.call.bend(seeded, outputs) && self.expected.fits(outputs)
            };
            room.hessian(arguments, weights, run, |i, j, value| out.entry(i, j, value));
        }
    }

    fn record(&self, room: &mut Seeds, arguments: &[f64]) -> Option<Rc<Run>> {
        let run = self.run_at(room, arguments).filter(|run| run.is_lasting)?;
        if self.prefers_record(arguments) && reserve(room, run.ops.len()) {
            self.run.set(Some(run.clone()));
        }
        Some(run)
    }

    fn fault(&self) -> Option<Fault> {
        self.expected.fault()
    }
}
