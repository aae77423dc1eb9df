//! Kernels: smooth formulas of a few slots, each run over all its instances in one loop.

use super::staged::{Direct, Stage, for_each};
use crate::number::batched::Batched;
use crate::number::complex::{reciprocal, root, sech_squared};
use crate::number::dual::{First, MOST_SLOTS, Second, Seeded};
use crate::number::real::Real;
use crate::record::operation::{Binary, Op, Unary};
use crate::record::symbol::{Recorder, Symbol};

/// A formula of `N` slots and `P` constants, with `F` functions in batches. The macro writes one for each shape in a model.
pub trait Kernel<const N: usize, const P: usize, const F: usize = 0> {
    /// Those functions. None is in another's argument.
    const BATCHED: &[Batched] = &[];
    /// The formula, which leaves them to the stage.
    fn formula<D: Real>(slots: [D; N], constants: [f64; P], stage: &mut impl Stage) -> D;
}

/// Some instances of one kernel: all node values, and each instance's slots and constants.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instances<'a> {
    pub inputs: &'a [f64],
    pub slots: &'a [u32],
    pub constants: &'a [f64],
}

/// A kernel's loops, compiled for plain, first-order and second-order numbers.
#[derive(Debug)]
pub struct Routines {
    pub(crate) slots: usize,
    pub(crate) constants: usize,
    pub(crate) values: fn(Instances, &mut [f64]),
    /// Writes `N` partial derivatives for each instance.
    pub(crate) partials: fn(Instances, &mut [f64]),
    /// Writes an `N` by `N` Hessian for each instance whose weight is not zero.
    pub(crate) hessians: fn(Instances, &[f64], &mut [f64]),
    /// Runs one instance, with these constants, on numbers that record its operations.
    record: fn(&[Symbol], &[f64]) -> Symbol,
}

impl Routines {
    /// Records one instance, whose slots are positions, and returns the node of its result.
    pub(crate) fn record_on(&self, recorder: &Recorder, constants: &[f64]) -> usize {
        let mut symbols = [0.0.into(); MOST_SLOTS];
        (0..self.slots).for_each(|k| symbols[k] = recorder.leaf(Op::Position(k), 1.0));
        recorder.node_of((self.record)(&symbols, &constants[..self.constants]))
    }

    /// The routines of the kernel `K`.
    pub const fn of<K: Kernel<N, P, F>, const N: usize, const P: usize, const F: usize>() -> Self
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

    /// The instances in this range.
    pub(crate) fn part<'a>(&self, all: Instances<'a>, first: usize, count: usize) -> Instances<'a> {
        let slots = &all.slots[first * self.slots..][..count * self.slots];
        Instances {
            slots,
            constants: &all.constants[first * self.constants..][..count * self.constants],
            ..all
        }
    }
}

impl Instances<'_> {
    #[inline(always)]
    pub(super) fn constants<const P: usize>(&self, instance: usize) -> [f64; P] {
        let mut constants = [0.0; P];
        constants.copy_from_slice(&self.constants[instance * P..][..P]);
        constants
    }

    #[inline(always)]
    pub(super) fn plain<const N: usize>(&self, slots: &[u32; N]) -> [f64; N] {
        let mut inputs = [0.0; N];
        for k in 0..N {
            inputs[k] = self.inputs[slots[k] as usize];
        }
        inputs
    }

    #[inline(always)]
    fn seeded<D: Seeded<N>, const N: usize>(&self, slots: &[u32; N]) -> [D; N] {
        let mut seeded = [D::from(0.0); N];
        for k in 0..N {
            seeded[k] = D::seed(self.inputs[slots[k] as usize], k);
        }
        seeded
    }
}

/// Whether one instance's value ignores a slot, as `sqrt(t * x)` ignores `x` at `t = 0`.
/// Dual numbers give 0 times infinity there, and the right derivative is 0.
#[cold]
pub(crate) fn ignores_slot(routines: &Routines, instance: Instances, slot: usize) -> bool {
    let value_at = |shift: f64| {
        let mut inputs = [0.0; crate::number::dual::MOST_SLOTS];
        inputs
            .iter_mut()
            .zip(instance.slots)
            .for_each(|(input, &node)| *input = instance.inputs[node as usize]);
        inputs[slot] += shift * (1.0 + inputs[slot].abs());
        let mut value = [0.0];
        (routines.values)(
            Instances { inputs: &inputs, slots: &[0, 1, 2, 3][..routines.slots], ..instance },
            &mut value,
        );
        value[0]
    };
    let here = value_at(0.0);
    here.is_finite() && value_at(0.37) == here && value_at(-0.37) == here
}

/// The kernels that the library itself makes nodes of.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Builtin {
    Times,
    /// The first slot times the second, which must be positive.
    Scaled,
    /// The constant is the function's number.
    OfOne,
    OfTwo,
    /// The constant is the power.
    Power,
    /// `a / (a² + b²)`, the real part of a complex reciprocal.
    Reciprocal,
    /// The real part of a complex square root, or with a constant of 1 the imaginary part.
    Root,
    SechSquared,
    /// `ln(exp(a) + exp(b))`, with no overflow.
    LogSum,
    /// `OfOne` of a slot that the last two constants scale and shift.
    OfAffine,
    /// `Times` of two such slots.
    TimesAffine,
}

impl Builtin {
    pub const ALL: [&Routines; 11] = [
        &Routines::of::<Times, 2, 0, 0>(),
        &Routines::of::<Scaled, 2, 0, 0>(),
        &Routines::of::<OfOne, 1, 1, 0>(),
        &Routines::of::<OfTwo, 2, 1, 0>(),
        &Routines::of::<Power, 1, 1, 0>(),
        &Routines::of::<Reciprocal, 2, 0, 0>(),
        &Routines::of::<Root, 2, 1, 0>(),
        &Routines::of::<SechSquared, 1, 0, 0>(),
        &Routines {
            record: |slots, _| (slots[0].exp() + slots[1].exp()).ln(),
            ..Routines::of::<LogSum, 2, 0, 0>()
        },
        &Routines::of::<OfAffine, 1, 3, 0>(),
        &Routines::of::<TimesAffine, 2, 4, 0>(),
    ];
}

struct Times;
struct Scaled;
struct OfOne;
struct OfTwo;
struct Power;
struct Reciprocal;
struct Root;
struct SechSquared;
struct LogSum;
struct OfAffine;
struct TimesAffine;

impl Kernel<2, 0> for Times {
    fn formula<D: Real>([a, b]: [D; 2], _: [f64; 0], _: &mut impl Stage) -> D {
        a * b
    }
}

impl Kernel<2, 0> for Scaled {
    fn formula<D: Real>([a, factor]: [D; 2], _: [f64; 0], _: &mut impl Stage) -> D {
        if factor >= 0.0 { a * factor } else { a * f64::NAN }
    }
}

impl Kernel<1, 1> for OfOne {
    fn formula<D: Real>([a]: [D; 1], [number]: [f64; 1], _: &mut impl Stage) -> D {
        Unary::ALL[number as usize].apply(a)
    }
}

impl Kernel<2, 1> for OfTwo {
    fn formula<D: Real>([a, b]: [D; 2], [number]: [f64; 1], _: &mut impl Stage) -> D {
        Binary::ALL[number as usize].apply(a, b)
    }
}

impl Kernel<1, 1> for Power {
    fn formula<D: Real>([a]: [D; 1], [power]: [f64; 1], _: &mut impl Stage) -> D {
        a.powf(power)
    }
}

impl Kernel<2, 0> for Reciprocal {
    fn formula<D: Real>([a, b]: [D; 2], _: [f64; 0], _: &mut impl Stage) -> D {
        reciprocal(a, b)
    }
}

impl Kernel<2, 1> for Root {
    fn formula<D: Real>([re, im]: [D; 2], [part]: [f64; 1], _: &mut impl Stage) -> D {
        root(re, im)[part as usize]
    }
}

impl Kernel<1, 0> for SechSquared {
    fn formula<D: Real>([a]: [D; 1], _: [f64; 0], _: &mut impl Stage) -> D {
        sech_squared(a)
    }
}

impl Kernel<2, 0> for LogSum {
    fn formula<D: Real>([a, b]: [D; 2], _: [f64; 0], _: &mut impl Stage) -> D {
        let (greater, lesser) = if a > b { (a, b) } else { (b, a) };
        greater + (lesser - greater).exp().ln_1p()
    }
}

impl Kernel<1, 3> for OfAffine {
    fn formula<D: Real>([a]: [D; 1], [number, scale, offset]: [f64; 3], _: &mut impl Stage) -> D {
        Unary::ALL[number as usize].apply(a * scale + offset)
    }
}

impl Kernel<2, 4> for TimesAffine {
    #[inline]
    fn formula<D: Real>([a, b]: [D; 2], [p, q, r, s]: [f64; 4], _: &mut impl Stage) -> D {
        (a * p + q) * (b * r + s)
    }
}
