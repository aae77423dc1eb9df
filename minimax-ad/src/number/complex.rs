//! Parts of complex functions, in forms that neither overflow nor cancel.

use super::real::Real;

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
