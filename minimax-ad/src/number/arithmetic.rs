//! The traits that every [`Real`](crate::Real) other than `f64` implements in the same way.

/// Marks functions to be inlined in release builds only.
macro_rules! hot {
    ($($function:item)*) => {$( #[cfg_attr(not(debug_assertions), inline(always))] $function )*};
}

/// An operator with all its variants, from its two basic forms.
macro_rules! operator {
    ($dual:ty, $trait:ident $method:ident $assign_trait:ident $assign:ident, |$a:ident, $b:ident| $both:expr, $mixed:expr) => {
        impl std::ops::$trait for $dual {
            type Output = Self;
            hot! { fn $method(self, $b: Self) -> Self { let $a = self; $both } }
        }
        impl std::ops::$trait<f64> for $dual {
            type Output = Self;
            hot! { fn $method(self, $b: f64) -> Self { let $a = self; $mixed } }
        }
        impl std::ops::$trait<&$dual> for $dual {
            type Output = Self;
            hot! { fn $method(self, other: &Self) -> Self { std::ops::$trait::$method(self, *other) } }
        }
        impl std::ops::$assign_trait for $dual {
            hot! { fn $assign(&mut self, other: Self) { *self = std::ops::$trait::$method(*self, other); } }
        }
        impl std::ops::$assign_trait<f64> for $dual {
            hot! { fn $assign(&mut self, other: f64) { *self = std::ops::$trait::$method(*self, other); } }
        }
    };
}

/// All that follows from the operators, `From<f64>` and `value`.
macro_rules! traits {
    ($number:ty) => {
        impl Default for $number {
            fn default() -> Self { Self::from(0.0) }
        }

        impl num_traits::Zero for $number {
            #[inline]
            fn zero() -> Self { Self::from(0.0) }
            fn is_zero(&self) -> bool { self.value() == 0.0 }
        }

        impl num_traits::One for $number {
            #[inline]
            fn one() -> Self { Self::from(1.0) }
        }

        impl num_traits::Num for $number {
            type FromStrRadixErr = num_traits::ParseFloatError;
            fn from_str_radix(text: &str, radix: u32) -> Result<Self, Self::FromStrRadixErr> {
                f64::from_str_radix(text, radix).map(Self::from)
            }
        }

        impl std::iter::Sum for $number {
            fn sum<I: Iterator<Item = Self>>(items: I) -> Self { items.fold(Self::from(0.0), std::ops::Add::add) }
        }

        impl<'a> std::iter::Sum<&'a Self> for $number {
            fn sum<I: Iterator<Item = &'a Self>>(items: I) -> Self { items.copied().sum() }
        }

        impl std::iter::Product for $number {
            fn product<I: Iterator<Item = Self>>(items: I) -> Self { items.fold(Self::from(1.0), std::ops::Mul::mul) }
        }

        impl PartialEq for $number {
            hot! { fn eq(&self, other: &Self) -> bool { self.value() == other.value() } }
        }

        impl PartialEq<f64> for $number {
            hot! { fn eq(&self, other: &f64) -> bool { self.value() == *other } }
        }

        impl PartialOrd for $number {
            hot! { fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> { self.value().partial_cmp(&other.value()) } }
        }

        impl PartialOrd<f64> for $number {
            hot! { fn partial_cmp(&self, other: &f64) -> Option<std::cmp::Ordering> { self.value().partial_cmp(other) } }
        }

        impl std::fmt::Display for $number {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result { std::fmt::Display::fmt(&self.value(), f) }
        }
    };
}

pub(crate) use {hot, operator, traits};
