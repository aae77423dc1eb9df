//! Data that are 0 but for rounding. Left as they come out, `cos(PI / 2)` and `0.1 + 0.2 - 0.3` would be
//! coefficients like any other, and a row made of them would be scaled up into a constraint.

/// An angle has been rounded a few times on its way, and a sine passes that error on.
const ANGLE_ERROR: f64 = 4.0 * f64::EPSILON;
/// Past this angle that error is no longer small, and the function is taken as it comes.
const LARGEST_ANGLE: f64 = 1e6;

/// The value of a sine or the like at this angle, or 0 if that is only its error.
#[inline]
pub fn beyond_rounding(value: f64, angle: f64) -> f64 {
    if value.abs() < ANGLE_ERROR * angle.abs() && angle.abs() <= LARGEST_ANGLE {
        0.0
    } else {
        value
    }
}

/// The sine of data.
#[inline]
pub fn sin(angle: f64) -> f64 {
    beyond_rounding(angle.sin(), angle)
}

/// The cosine of data.
#[inline]
pub fn cos(angle: f64) -> f64 {
    beyond_rounding(angle.cos(), angle)
}

/// The tangent of data.
#[inline]
pub fn tan(angle: f64) -> f64 {
    beyond_rounding(angle.tan(), angle)
}

/// Both at once.
#[inline]
pub fn sin_cos(angle: f64) -> (f64, f64) {
    let (sin, cos) = angle.sin_cos();
    (beyond_rounding(sin, angle), beyond_rounding(cos, angle))
}

/// A sum of data, with a bound on its rounding error.
#[derive(Clone, Copy, Debug)]
pub struct Total {
    sum: f64,
    /// Of every part and every partial sum, each of which is rounded once.
    magnitudes: f64,
}

impl Total {
    /// Of no parts.
    pub const ZERO: Self = Self { sum: 0.0, magnitudes: 0.0 };

    /// With one more part.
    #[inline]
    #[must_use]
    pub fn plus(self, part: f64) -> Self {
        let sum = self.sum + part;
        Self { sum, magnitudes: self.magnitudes + part.abs() + sum.abs() }
    }

    /// The sum, or 0 if the parts cancel to within their rounding. Whole numbers have none.
    #[inline]
    pub fn value(self) -> f64 {
        let is_noise = self.sum.abs() <= f64::EPSILON * self.magnitudes && self.sum.abs() < 1.0;
        if is_noise { 0.0 } else { self.sum }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::PI;

    fn total(parts: &[f64]) -> f64 {
        parts.iter().fold(Total::ZERO, |total, &part| total.plus(part)).value()
    }

    #[test]
    fn what_is_zero_on_paper_is_zero() {
        assert_eq!([cos(PI / 2.0), sin(1000.0 * PI), tan(-PI), sin_cos(3.5 * PI).1], [0.0; 4]);
        assert_eq!(total(&[0.1, 0.2, -0.3]), 0.0);
        assert_eq!(total(&[0.0, 1.0, 2.0].map(|k| cos(2.0 * PI * k / 3.0))), 0.0);
    }

    #[test]
    fn what_is_only_small_is_kept() {
        assert_eq!([sin(1e-300), cos(1e20)], [1e-300, 1e20f64.cos()]);
        assert!(cos(PI / 2.0 - 1e-13) > 0.0 && total(&[1.0, 1e-14, -1.0]) > 0.0);
        assert_eq!([total(&[1e-40]), total(&[4e15, 1.0, -4e15])], [1e-40, 1.0]);
    }
}
