//! Kernels: smooth formulas of a few slots, each run over all its instances in one loop.

use crate::Real;
use crate::number::dual::{First, Second, Seeded};

/// A formula of `N` slots and `P` constants. The macro writes one for each shape in a model.
pub trait Kernel<const N: usize, const P: usize> {
    /// The formula.
    fn formula<D: Real>(slots: [D; N], constants: [f64; P]) -> D;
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
}

impl Routines {
    /// The routines of the kernel `K`.
    pub const fn of<K: Kernel<N, P>, const N: usize, const P: usize>() -> Self
    where
        First<N>: Seeded<N>,
        Second<N>: Seeded<N>,
    {
        Self {
            slots: N,
            constants: P,
            values: values::<K, N, P>,
            partials: partials::<K, N, P>,
            hessians: hessians::<K, N, P>,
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
    fn constants<const P: usize>(&self, instance: usize) -> [f64; P] {
        let mut constants = [0.0; P];
        constants.copy_from_slice(&self.constants[instance * P..][..P]);
        constants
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

fn values<K: Kernel<N, P>, const N: usize, const P: usize>(instances: Instances, out: &mut [f64]) {
    for (k, (slots, out)) in instances.slots.as_chunks::<N>().0.iter().zip(out).enumerate() {
        let mut inputs = [0.0; N];
        for slot in 0..N {
            inputs[slot] = instances.inputs[slots[slot] as usize];
        }
        *out = K::formula(inputs, instances.constants(k));
    }
}

fn partials<K: Kernel<N, P>, const N: usize, const P: usize>(instances: Instances, out: &mut [f64])
where
    First<N>: Seeded<N>,
{
    for (k, (slots, out)) in
        instances.slots.as_chunks::<N>().0.iter().zip(out.as_chunks_mut::<N>().0).enumerate()
    {
        *out =
            K::formula(instances.seeded::<First<N>, N>(slots), instances.constants(k)).gradient();
    }
}

fn hessians<K: Kernel<N, P>, const N: usize, const P: usize>(
    instances: Instances,
    weights: &[f64],
    out: &mut [f64],
) where
    Second<N>: Seeded<N>,
{
    let out = out.as_chunks_mut::<N>().0.as_chunks_mut::<N>().0;
    for (k, ((slots, out), &weight)) in
        instances.slots.as_chunks::<N>().0.iter().zip(out).zip(weights).enumerate()
    {
        if weight != 0.0 {
            *out = K::formula(instances.seeded::<Second<N>, N>(slots), instances.constants(k))
                .hessian();
        }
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

/// Whether an instance is a length: not linear, with a square that is a convex quadratic in its slots.
/// Its values on two lines show that.
pub(crate) fn is_length(routines: &Routines, constants: &[f64]) -> bool {
    const ROUNDING: f64 = 1e-12;
    let is_so_along = |direction: [f64; 4]| {
        let [a, b, c, d] = [-1.7, -0.6, 0.5, 1.6].map(|t| {
            let inputs: [f64; 4] = std::array::from_fn(|k| 0.3 * k as f64 - 0.2 + t * direction[k]);
            let mut value = [0.0];
            let slots = &[0, 1, 2, 3][..routines.slots];
            (routines.values)(Instances { inputs: &inputs, slots, constants }, &mut value);
            value[0]
        });
        let third = (d * d - a * a) - 3.0 * (c * c - b * b);
        b.min(c) > 0.0 && a + d - b - c > ROUNDING * b && third.abs() <= ROUNDING * (a * a + d * d)
    };
    is_so_along([0.9, -0.4, 0.7, 0.2]) && is_so_along([0.3, 0.8, -0.5, 1.1])
}

/// The product of two slots, from which `prod` is built.
pub(crate) struct Times;

impl Kernel<2, 0> for Times {
    fn formula<D: Real>([a, b]: [D; 2], _: [f64; 0]) -> D {
        a * b
    }
}

/// The greater of two slots, for a kink under a power.
pub(crate) struct Greater;

impl Kernel<2, 0> for Greater {
    fn formula<D: Real>([a, b]: [D; 2], _: [f64; 0]) -> D {
        a.max(b)
    }
}
