//! Parts of complex functions, in forms that neither overflow nor cancel.

use super::real::Real;
use nalgebra::Complex;

/// Between these the squares of a number, and their derivatives, are far from overflowing.
const TAME: std::ops::Range<f64> = 1e-60..1e60;

/// A power of two that brings the larger of two numbers near to 1.
#[inline]
pub(crate) fn shrinking(a: f64, b: f64) -> f64 {
    let size = a.abs().max(b.abs());
    if TAME.contains(&size) { 1.0 } else { (-size.log2().round()).clamp(-1022.0, 1022.0).exp2() }
}

/// `a / (a² + b²)`.
#[inline]
pub(crate) fn reciprocal<D: Real>(a: D, b: D) -> D {
    let factor = shrinking(a.value(), b.value());
    let (a, b) = (a * factor, b * factor);
    a / (a * a + b * b) * factor
}

/// The principal root. Its larger part is a sum that cannot cancel, and the other follows (Kahan 1987).
pub(crate) fn root<D: Real>(re: D, im: D) -> [D; 2] {
    let factor = shrinking(re.value(), im.value()).sqrt();
    let (a, b) = (re * factor * factor, im * factor * factor);
    let larger = ((a.abs() + a.hypot(b)) * 0.5).sqrt() / factor;
    let smaller = if larger == 0.0 { larger } else { im / larger * 0.5 };
    let side = 1f64.copysign(im.value());
    if re >= 0.0 { [larger, smaller] } else { [smaller * side, larger * side] }
}

pub(crate) fn sech_squared<D: Real>(a: D) -> D {
    let decay = (a.abs() * -2.0).exp();
    decay * 4.0 / (decay + 1.0).powi(2)
}

/// The functions of a `Complex<D>` in a Rust function over [`Real`]. Each has the name and the meaning that it has
/// for a `Complex<f64>`.
#[allow(missing_docs)]
pub trait ComplexFunctions<D: Real>: Into<Complex<D>> + sealed::Sealed {
    fn from_polar(size: D, angle: D) -> Complex<D> {
        let (sin, cos) = angle.sin_cos();
        Complex::new(size * cos, size * sin)
    }

    fn norm(self) -> D {
        let Complex { re, im } = self.into();
        re.hypot(im)
    }

    fn arg(self) -> D {
        let Complex { re, im } = self.into();
        im.atan2(re)
    }

    fn exp(self) -> Complex<D> {
        let Complex { re, im } = self.into();
        Self::from_polar(re.exp(), im)
    }

    fn ln(self) -> Complex<D> {
        let Complex { re, im } = self.into();
        Complex::new(re.hypot(im).ln(), im.atan2(re))
    }

    fn sqrt(self) -> Complex<D> {
        let Complex { re, im } = self.into();
        Self::from_polar(re.hypot(im).sqrt(), im.atan2(re) * 0.5)
    }

    fn sinh(self) -> Complex<D> {
        let Complex { re, im } = self.into();
        Complex::new(re.sinh() * im.cos(), re.cosh() * im.sin())
    }

    fn cosh(self) -> Complex<D> {
        let Complex { re, im } = self.into();
        Complex::new(re.cosh() * im.cos(), re.sinh() * im.sin())
    }
}

impl<D: Real> ComplexFunctions<D> for Complex<D> {}

mod sealed {
    pub trait Sealed {}

    impl<D> Sealed for nalgebra::Complex<D> {}
}
