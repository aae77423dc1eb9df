//! nalgebra's `RealField` and num-traits' `Float` for the numbers that a Rust function is called with.
//!
//! They are no bounds of [`Real`](crate::Real), where their methods would clash with its own. Each method here goes
//! to that table, or looks at the plain value as a comparison does.

/// Writes methods of one number that `Real` has under the same names.
macro_rules! elementary_methods {
    () => {
        $crate::number::foreign::elementary_methods! {
            recip sqrt cbrt exp exp2 exp_m1 ln ln_1p log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh abs
        }
        $crate::number::foreign::of_value! { Self: floor ceil round trunc }
        fn fract(self) -> Self {
            self - Real::value(self).trunc()
        }
        fn mul_add(self, a: Self, b: Self) -> Self {
            self * a + b
        }
        fn sin_cos(self) -> (Self, Self) {
            Real::sin_cos(self)
        }
        fn powi(self, n: i32) -> Self {
            Real::powi(self, n)
        }
        fn powf(self, exponent: Self) -> Self {
            Real::pow(self, exponent)
        }
        fn log(self, base: Self) -> Self {
            Real::ln(self) / Real::ln(base)
        }
        fn hypot(self, other: Self) -> Self {
            Real::hypot(self, other)
        }
    };
    ($($name:ident)+) => {$(
        #[inline]
        fn $name(self) -> Self {
            Real::$name(self)
        }
    )*};
}

macro_rules! ordering_methods {
    () => {
        fn max(self, other: Self) -> Self {
            Real::max(self, other)
        }
        fn min(self, other: Self) -> Self {
            Real::min(self, other)
        }
        fn clamp(self, lower: Self, upper: Self) -> Self {
            Real::min(Real::max(self, lower), upper)
        }
        fn atan2(self, x: Self) -> Self {
            Real::atan2(self, x)
        }
        fn copysign(self, sign: Self) -> Self {
            if Real::value(self).is_sign_negative() == Real::value(sign).is_sign_negative() {
                self
            } else {
                -self
            }
        }
    };
}

/// Methods that depend on the plain value alone.
macro_rules! of_value {
    ($result:ty: $($name:ident)*) => {$(
        fn $name(self) -> $result {
            Real::value(self).$name().into()
        }
    )*};
}

macro_rules! constants {
    ($($name:ident = $value:expr),*) => {$(
        fn $name() -> Self {
            From::<f64>::from($value)
        }
    )*};
}

macro_rules! foreign {
    ($($number:ty),*) => {$(
        const _: () = {
            use $crate::number::foreign::{constants, elementary_methods, of_value, ordering_methods};
            use $crate::number::real::Real;
            use std::f64::consts;

            impl num_traits::ToPrimitive for $number {
                fn to_i64(&self) -> Option<i64> { Real::value(*self).to_i64() }
                fn to_u64(&self) -> Option<u64> { Real::value(*self).to_u64() }
                fn to_f64(&self) -> Option<f64> { Some(Real::value(*self)) }
            }

            impl num_traits::FromPrimitive for $number {
                fn from_i64(n: i64) -> Option<Self> { Self::from_f64(n as f64) }
                fn from_u64(n: u64) -> Option<Self> { Self::from_f64(n as f64) }
                fn from_f64(n: f64) -> Option<Self> { Some(n.into()) }
            }

            impl num_traits::NumCast for $number {
                fn from<T: num_traits::ToPrimitive>(n: T) -> Option<Self> { n.to_f64().map(Into::into) }
            }

            impl num_traits::Signed for $number {
                fn abs(&self) -> Self { Real::abs(*self) }
                fn abs_sub(&self, other: &Self) -> Self { Real::max(*self - *other, 0.0.into()) }
                fn signum(&self) -> Self { Real::value(*self).signum().into() }
                fn is_positive(&self) -> bool { Real::value(*self).is_sign_positive() }
                fn is_negative(&self) -> bool { Real::value(*self).is_sign_negative() }
            }

            impl num_traits::FloatConst for $number {
                constants!(
                    E = consts::E, FRAC_1_PI = consts::FRAC_1_PI, FRAC_1_SQRT_2 = consts::FRAC_1_SQRT_2,
                    FRAC_2_PI = consts::FRAC_2_PI, FRAC_2_SQRT_PI = consts::FRAC_2_SQRT_PI, FRAC_PI_2 = consts::FRAC_PI_2,
                    FRAC_PI_3 = consts::FRAC_PI_3, FRAC_PI_4 = consts::FRAC_PI_4, FRAC_PI_6 = consts::FRAC_PI_6,
                    FRAC_PI_8 = consts::FRAC_PI_8, LN_10 = consts::LN_10, LN_2 = consts::LN_2, LOG10_E = consts::LOG10_E,
                    LOG2_E = consts::LOG2_E, PI = consts::PI, SQRT_2 = consts::SQRT_2
                );
            }

            impl num_traits::Float for $number {
                elementary_methods!();
                ordering_methods!();
                constants!(
                    nan = f64::NAN, infinity = f64::INFINITY, neg_infinity = f64::NEG_INFINITY, neg_zero = -0.0,
                    min_value = f64::MIN, max_value = f64::MAX, min_positive_value = f64::MIN_POSITIVE, epsilon = f64::EPSILON
                );
                of_value!(Self: signum);
                of_value!(bool: is_nan is_infinite is_finite is_normal is_sign_positive is_sign_negative);
                of_value!(std::num::FpCategory: classify);
                fn abs_sub(self, other: Self) -> Self { Real::max(self - other, 0.0.into()) }
                fn integer_decode(self) -> (u64, i16, i8) { Real::value(self).integer_decode() }
            }

            impl approx::AbsDiffEq for $number {
                type Epsilon = Self;
                constants!(default_epsilon = f64::EPSILON);
                fn abs_diff_eq(&self, other: &Self, epsilon: Self) -> bool {
                    Real::value(*self).abs_diff_eq(&Real::value(*other), Real::value(epsilon))
                }
            }

            impl approx::RelativeEq for $number {
                constants!(default_max_relative = f64::EPSILON);
                fn relative_eq(&self, other: &Self, epsilon: Self, share: Self) -> bool {
                    Real::value(*self).relative_eq(&Real::value(*other), Real::value(epsilon), Real::value(share))
                }
            }

            impl approx::UlpsEq for $number {
                fn default_max_ulps() -> u32 { f64::default_max_ulps() }
                fn ulps_eq(&self, other: &Self, epsilon: Self, ulps: u32) -> bool {
                    Real::value(*self).ulps_eq(&Real::value(*other), Real::value(epsilon), ulps)
                }
            }

            #[allow(unsafe_code, reason = "the trait declares two methods unsafe, and their bodies here are safe")]
            impl nalgebra::SimdValue for $number {
                const LANES: usize = 1;
                type Element = Self;
                type SimdBool = bool;
                fn splat(value: Self) -> Self { value }
                fn extract(&self, _: usize) -> Self { *self }
                unsafe fn extract_unchecked(&self, _: usize) -> Self { *self }
                fn replace(&mut self, _: usize, value: Self) { *self = value; }
                unsafe fn replace_unchecked(&mut self, _: usize, value: Self) { *self = value; }
                fn select(self, is_own: bool, other: Self) -> Self { if is_own { self } else { other } }
            }

            impl simba::scalar::SubsetOf<Self> for $number {
                fn to_superset(&self) -> Self { *self }
                fn from_superset_unchecked(number: &Self) -> Self { *number }
                fn is_in_subset(_: &Self) -> bool { true }
            }

            impl simba::scalar::SubsetOf<$number> for f64 {
                fn to_superset(&self) -> $number { (*self).into() }
                fn from_superset_unchecked(number: &$number) -> Self { Real::value(*number) }
                fn is_in_subset(_: &$number) -> bool { true }
            }

            impl simba::scalar::SubsetOf<$number> for f32 {
                fn to_superset(&self) -> $number { f64::from(*self).into() }
                fn from_superset_unchecked(number: &$number) -> Self { Real::value(*number) as f32 }
                fn is_in_subset(_: &$number) -> bool { true }
            }

            impl nalgebra::Field for $number {}

            impl nalgebra::ComplexField for $number {
                type RealField = Self;
                elementary_methods!();
                fn from_real(re: Self) -> Self { re }
                fn real(self) -> Self { self }
                fn imaginary(self) -> Self { 0.0.into() }
                fn conjugate(self) -> Self { self }
                fn modulus(self) -> Self { Real::abs(self) }
                fn norm1(self) -> Self { Real::abs(self) }
                fn modulus_squared(self) -> Self { self * self }
                fn argument(self) -> Self { Real::value(self).argument().into() }
                fn signum(self) -> Self { Real::value(self).signum().into() }
                fn to_exp(self) -> (Self, Self) { if self >= 0.0 { (self, 1.0.into()) } else { (-self, (-1.0).into()) } }
                fn scale(self, factor: Self) -> Self { self * factor }
                fn unscale(self, divisor: Self) -> Self { self / divisor }
                fn powc(self, exponent: Self) -> Self { Real::pow(self, exponent) }
                fn is_finite(&self) -> bool { Real::value(*self).is_finite() }
                fn try_sqrt(self) -> Option<Self> { (self >= 0.0).then(|| Real::sqrt(self)) }
            }

            impl nalgebra::RealField for $number {
                ordering_methods!();
                constants!(
                    pi = consts::PI, two_pi = consts::TAU, frac_pi_2 = consts::FRAC_PI_2, frac_pi_3 = consts::FRAC_PI_3,
                    frac_pi_4 = consts::FRAC_PI_4, frac_pi_6 = consts::FRAC_PI_6, frac_pi_8 = consts::FRAC_PI_8,
                    frac_1_pi = consts::FRAC_1_PI, frac_2_pi = consts::FRAC_2_PI, frac_2_sqrt_pi = consts::FRAC_2_SQRT_PI,
                    e = consts::E, log2_e = consts::LOG2_E, log10_e = consts::LOG10_E, ln_2 = consts::LN_2, ln_10 = consts::LN_10
                );
                fn is_sign_positive(&self) -> bool { Real::value(*self).is_sign_positive() }
                fn is_sign_negative(&self) -> bool { Real::value(*self).is_sign_negative() }
                fn min_value() -> Option<Self> { Some(f64::MIN.into()) }
                fn max_value() -> Option<Self> { Some(f64::MAX.into()) }
            }
        };
    )*};
}

pub(crate) use {constants, elementary_methods, foreign, of_value, ordering_methods};
