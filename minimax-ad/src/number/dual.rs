//! num-dual's fixed-size dual numbers behind [`Real`]. num-dual does the arithmetic and carries the
//! derivatives; the elementary functions come from our table.
//!
//! Each size has its own plain implementations, inlined only in release builds. So a debug build
//! compiles them once here, not again at each edit of a model.

use super::arithmetic::{hot, operator, traits};
use super::real::{Chain, Real};
use nalgebra::SMatrix;
use num_dual::{Derivative, Dual2SVec64, DualSVec64};
use std::ops::Neg;

/// The most slots of one kernel.
pub(crate) const MOST_SLOTS: usize = 4;

/// A value with its gradient in `N` slots.
#[derive(Clone, Copy, Debug)]
pub struct First<const N: usize>(DualSVec64<N>);

/// A value with its gradient and Hessian in `N` slots.
#[derive(Clone, Copy, Debug)]
pub struct Second<const N: usize>(Dual2SVec64<N>);

/// The number that a Rust function's gradient is taken in.
pub type Slope = First<MOST_SLOTS>;
/// The number that a Rust function's Hessian is taken in.
pub type Bend = Second<MOST_SLOTS>;

/// A dual number whose slots can be set and read.
pub trait Seeded<const N: usize>: Real {
    /// The value of slot number `slot`.
    fn seed(value: f64, slot: usize) -> Self;
    /// The first derivatives.
    fn gradient(&self) -> [f64; N];
    /// The second derivatives, or zeros if it carries none.
    fn hessian(&self) -> [[f64; N]; N];
}

type Part<const R: usize, const C: usize> = Derivative<f64, nalgebra::Const<R>, nalgebra::Const<C>>;

#[inline(always)]
fn entries<const R: usize, const C: usize>(part: &Part<R, C>) -> [[f64; R]; C] {
    part.0.map_or([[0.0; R]; C], |matrix| matrix.data.0)
}

/// `part * factor` for a factor that may be infinite. Zeros stay zero, unless all the `slopes` are
/// zero and the slope itself is infinite: then, as for `sqrt(x²)` at 0, there is no derivative.
fn times<const R: usize, const C: usize>(
    part: Part<R, C>,
    factor: f64,
    keep_zeros: bool,
) -> Part<R, C> {
    let scale = |matrix: SMatrix<f64, R, C>| {
        matrix.map(|entry| if entry == 0.0 && keep_zeros { 0.0 } else { entry * factor })
    };
    Derivative::new(part.0.map(scale))
}

fn keeps_zeros(slopes: &[f64], first: f64) -> bool {
    first.is_finite() || slopes.iter().any(|&slope| slope != 0.0)
}

impl<const N: usize> First<N> {
    #[inline(always)]
    fn compose(self, value: f64, first: f64, _: f64) -> Self {
        Self(DualSVec64::new(value, self.0.eps * first))
    }

    fn compose_guarded(self, value: f64, first: f64, _: f64) -> Self {
        Self(DualSVec64::new(value, times(self.0.eps, first, keeps_zeros(&self.slopes(), first))))
    }

    #[inline(always)]
    fn slopes(&self) -> [f64; N] {
        entries(&self.0.eps)[0]
    }

    #[inline(always)]
    fn bends(&self) -> [[f64; N]; N] {
        [[0.0; N]; N]
    }

    #[inline(always)]
    fn has_slopes(&self) -> bool {
        self.0.eps.0.is_some()
    }
}

impl<const N: usize> Second<N> {
    #[inline(always)]
    fn compose(self, value: f64, first: f64, second: f64) -> Self {
        let Dual2SVec64 { v1, v2, .. } = self.0;
        Self(Dual2SVec64::new(value, v1 * first, v2 * first + v1.tr_mul(&v1) * second))
    }

    fn compose_guarded(self, value: f64, first: f64, second: f64) -> Self {
        let (Dual2SVec64 { v1, v2, .. }, keep) = (self.0, keeps_zeros(&self.slopes(), first));
        Self(Dual2SVec64::new(
            value,
            times(v1, first, keep),
            times(v2, first, keep) + times(v1.tr_mul(&v1), second, keep),
        ))
    }

    #[inline(always)]
    fn slopes(&self) -> [f64; N] {
        entries(&self.0.v1).map(|[slope]| slope)
    }

    #[inline(always)]
    fn bends(&self) -> [[f64; N]; N] {
        entries(&self.0.v2)
    }

    #[inline(always)]
    fn has_slopes(&self) -> bool {
        self.0.v1.0.is_some()
    }
}

macro_rules! real {
    ($name:ident $inner:ident $($n:literal)*) => {$(
        operator!($name<$n>, Add add AddAssign add_assign, |a, b| Self(a.0 + b.0), Self(a.0 + b));
        // num-dual's own subtraction is not inlined, and costs more than all the rest of a kernel.
        operator!($name<$n>, Sub sub SubAssign sub_assign, |a, b| Self(a.0 + -b.0), Self(a.0 - b));
        operator!($name<$n>, Mul mul MulAssign mul_assign, |a, b| Self(a.0 * b.0), Self(a.0 * b));
        operator!($name<$n>, Div div DivAssign div_assign, |a, b| a.quotient(b), Self(a.0 / b));
        operator!($name<$n>, Rem rem RemAssign rem_assign, |a, b| a - b * (a.0.re / b.0.re).trunc(), a - (a.0.re - a.0.re % b));

        impl $name<$n> {
            hot! {
                fn apply(self, value: f64, first: f64, second: f64) -> Self {
                    self.compose(value, first, second)
                }

                fn apply_pair(self, other: Self, value: f64, [fa, fb, faa, fab, fbb]: [f64; 5]) -> Self {
                    let mixed = (self - self.0.re) * (other - other.0.re);
                    let mixed = if fab.is_finite() { mixed * fab } else { mixed.apply_guarded(0.0, 0.0, fab) };
                    self.apply_singular(value, fa, faa) + other.apply_singular(0.0, fb, fbb) + mixed
                }

                fn apply_singular(self, value: f64, first: f64, second: f64) -> Self {
                    if (first + second).is_finite() { self.compose(value, first, second) } else { self.apply_guarded(value, first, second) }
                }

                /// Dividing both by the divisor's value first keeps its powers from overflowing.
                fn quotient(self, divisor: Self) -> Self {
                    let inverse = divisor.0.re.recip();
                    let mut quotient = self * inverse * (divisor * inverse).compose(1.0, -1.0, 2.0);
                    quotient.0.re = self.0.re / divisor.0.re;
                    quotient
                }
            }

            #[cold]
            fn apply_guarded(self, value: f64, first: f64, second: f64) -> Self {
                self.compose_guarded(value, first, second)
            }
        }

        impl Chain for $name<$n> {
            #[inline(always)]
            fn chain(self, value: f64, slopes: impl FnOnce() -> (f64, f64)) -> Self {
                let (first, second) = slopes();
                self.apply(value, first, second)
            }

            #[inline(always)]
            fn chain_singular(self, value: f64, slopes: impl FnOnce() -> (f64, f64)) -> Self {
                let (first, second) = slopes();
                self.apply_singular(value, first, second)
            }

            #[inline(always)]
            fn chain_pair(self, other: Self, value: f64, slopes: impl FnOnce() -> [f64; 5]) -> Self {
                self.apply_pair(other, value, slopes())
            }

            hot! { fn is_constant(&self) -> bool { !self.has_slopes() } }
        }

        impl Real for $name<$n> {
            hot! { fn value(self) -> f64 { self.0.re } }
        }

        impl Seeded<$n> for $name<$n> {
            hot! {
                fn seed(value: f64, slot: usize) -> Self { Self($inner::from_re(value).derivative(slot)) }
                fn gradient(&self) -> [f64; $n] { self.slopes() }
                fn hessian(&self) -> [[f64; $n]; $n] { self.bends() }
            }
        }

        impl From<f64> for $name<$n> {
            hot! { fn from(value: f64) -> Self { Self($inner::from_re(value)) } }
        }

        impl Neg for $name<$n> {
            type Output = Self;
            hot! { fn neg(self) -> Self { Self(-self.0) } }
        }

        traits!($name<$n>);
    )*};
}

real!(First DualSVec64 1 2 3 4);
real!(Second Dual2SVec64 1 2 3 4);
super::foreign::foreign!(Slope, Bend);
