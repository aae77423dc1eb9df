//! The loop over a kernel's instances, which takes `sin`, `cos`, `exp` and `ln` in batches. A first run of the formula
//! notes their arguments for many instances, and a second finds their values waiting.

use super::kernel::{Instances, Kernel};
use crate::number::batched::Batched;
use crate::number::real::Real;

/// So many instances fill the vectors several times, and their tables stay small.
const BATCH: usize = 32;

/// What a run does at each of the functions.
pub trait Stage {
    /// `place` is the function's among them.
    fn apply<D: Real>(&mut self, place: usize, function: Batched, argument: D) -> D;
}

type Table<const F: usize> = [[f64; BATCH]; F];

struct Noting<'t, const F: usize>(&'t mut Table<F>, usize);

impl<const F: usize> Stage for Noting<'_, F> {
    #[inline(always)]
    fn apply<D: Real>(&mut self, place: usize, _: Batched, argument: D) -> D {
        self.0[place][self.1] = argument.value();
        argument
    }
}

pub(super) struct Known<'t, const F: usize> {
    values: &'t Table<F>,
    slopes: &'t Table<F>,
    instance: usize,
}

impl<const F: usize> Stage for Known<'_, F> {
    #[inline(always)]
    fn apply<D: Real>(&mut self, place: usize, function: Batched, argument: D) -> D {
        function.chain(
            argument,
            self.values[place][self.instance],
            self.slopes[place][self.instance],
        )
    }
}

/// For a record, which must show the functions themselves.
pub(super) struct Direct;

impl Stage for Direct {
    fn apply<D: Real>(&mut self, _: usize, function: Batched, argument: D) -> D {
        function.apply(argument)
    }
}

#[inline(always)]
pub(super) fn for_each<K: Kernel<N, P, F>, const N: usize, const P: usize, const F: usize>(
    instances: Instances,
    mut visit: impl FnMut(usize, &[u32; N], &mut Known<F>),
) {
    let [mut arguments, mut values, mut slopes] = [[[1.0; BATCH]; F]; 3];
    for (number, batch) in instances.slots.as_chunks::<N>().0.chunks(BATCH).enumerate() {
        let first = number * BATCH;
        if F > 0 {
            for (k, slots) in batch.iter().enumerate() {
                let constants = instances.constants(first + k);
                K::formula(instances.plain(slots), constants, &mut Noting(&mut arguments, k));
            }
        }
        for (place, function) in K::BATCHED.iter().enumerate() {
            let arguments = &arguments[place][..Batched::filled(batch.len())];
            function.evaluate(arguments, &mut values[place], &mut slopes[place]);
        }
        for (instance, slots) in batch.iter().enumerate() {
            visit(
                first + instance,
                slots,
                &mut Known { values: &values, slopes: &slopes, instance },
            );
        }
    }
}
