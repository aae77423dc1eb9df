//! Kernels whose `sin`, `cos`, `exp` and `ln` are taken in batches. A first run of the formula notes their arguments
//! for many instances, and a second finds their values waiting.

use super::kernel::{Instances, Routines};
use crate::number::batched::Batched;
use crate::number::dual::{First, Second, Seeded};
use crate::number::real::Real;

/// So many instances fill the vectors several times, and their tables stay small.
const BATCH: usize = 32;

/// A formula of `N` slots and `P` constants, with `F` functions in batches. None is in another's argument.
pub trait Staged<const N: usize, const P: usize, const F: usize> {
    /// Those functions.
    const FUNCTIONS: [Batched; F];
    /// The formula, which leaves them to the stage.
    fn formula<D: Real>(slots: [D; N], constants: [f64; P], stage: &mut impl Stage) -> D;
}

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

struct Known<'t, const F: usize> {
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
struct Direct;

impl Stage for Direct {
    fn apply<D: Real>(&mut self, _: usize, function: Batched, argument: D) -> D {
        function.apply(argument)
    }
}

impl Routines {
    /// The routines of the staged kernel `K`.
    pub const fn staged<K: Staged<N, P, F>, const N: usize, const P: usize, const F: usize>() -> Self
    where
        First<N>: Seeded<N>,
        Second<N>: Seeded<N>,
    {
        Self {
            slots: N,
            constants: P,
            values: |instances, out| {
                for_each::<K, N, P, F>(instances, |k, slots, known| {
                    out[k] = K::formula(instances.plain(slots), instances.constants(k), known);
                })
            },
            partials: |instances, out| {
                let out = out.as_chunks_mut::<N>().0;
                for_each::<K, N, P, F>(instances, |k, slots, known| {
                    let seeded = instances.seeded::<First<N>, N>(slots);
                    out[k] = K::formula(seeded, instances.constants(k), known).gradient();
                })
            },
            hessians: |instances, weights, out| {
                let out = out.as_chunks_mut::<N>().0.as_chunks_mut::<N>().0;
                for_each::<K, N, P, F>(instances, |k, slots, known| {
                    if weights[k] != 0.0 {
                        let seeded = instances.seeded::<Second<N>, N>(slots);
                        out[k] = K::formula(seeded, instances.constants(k), known).hessian();
                    }
                })
            },
            record: |slots, constants| {
                let constants = std::array::from_fn(|k| constants[k]);
                K::formula(std::array::from_fn(|k| slots[k]), constants, &mut Direct)
            },
        }
    }
}

#[inline(always)]
fn for_each<K: Staged<N, P, F>, const N: usize, const P: usize, const F: usize>(
    instances: Instances,
    mut visit: impl FnMut(usize, &[u32; N], &mut Known<F>),
) {
    let [mut arguments, mut values, mut slopes] = [[[1.0; BATCH]; F]; 3];
    for (number, batch) in instances.slots.as_chunks::<N>().0.chunks(BATCH).enumerate() {
        let first = number * BATCH;
        for (k, slots) in batch.iter().enumerate() {
            let constants = instances.constants(first + k);
            K::formula(instances.plain(slots), constants, &mut Noting(&mut arguments, k));
        }
        for (place, function) in K::FUNCTIONS.into_iter().enumerate() {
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
