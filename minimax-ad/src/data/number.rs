//! Numbers into and out of a model.

use super::table::Index;
use crate::number::dual::{Bend, Slope};
use crate::record::symbol::Symbol;
use minimax_core::Error;

/// Rust data that a formula can use.
#[diagnostic::on_unimplemented(
    message = "a formula needs a number here, and this is `{Self}`",
    label = "not a number",
    note = "take one element, as in `v[i]`, `p.0` or `spec.limit`, or loop over it with `for`",
    note = "for complex data `z`, write `complex(z)`"
)]
pub trait Number {
    /// Its value.
    fn number(&self) -> f64;

    /// What its value lacks, if it is a whole number that `f64` cannot hold.
    #[inline]
    fn lost(&self) -> i128 {
        0
    }

    /// Whether it can stand in a formula.
    #[inline]
    fn is_sound(&self) -> bool {
        !self.number().is_nan()
    }

    /// Its value if so, for data that are written as `text`.
    #[inline]
    fn checked(&self, text: &str) -> Result<f64, Error> {
        if self.is_sound() { Ok(self.number()) } else { Err(unsound(self.number(), text)) }
    }
}

#[cold]
pub(crate) fn unsound(value: f64, text: &str) -> Error {
    Error::invalid_model(match value.is_nan() {
        true => format!("`{text}` is NaN; check the data"),
        false => format!(
            "`{text}` is a whole number past 2^53 that `f64` cannot hold; take an offset off the data, or convert them"
        ),
    })
}

/// Rust data that can be an index or a size.
#[diagnostic::on_unimplemented(
    message = "a whole number is needed here, and this is `{Self}`",
    label = "not a whole number",
    note = "for a real number `v`, write `floor(v)` or `round(v)`"
)]
pub trait Whole {
    /// Its value.
    fn whole(&self) -> f64;
}

/// A parameter type of a Rust function that a model's number can be passed as.
#[diagnostic::on_unimplemented(
    message = "this argument is a number, and the function takes `{Self}`",
    label = "a number"
)]
pub trait FromNumber: Sized {
    /// The number, if the type can hold it.
    fn from_number(value: f64) -> Option<Self>;

    /// The symbol, if that is the type.
    fn from_symbol(_: Symbol) -> Option<Self> {
        None
    }
}

/// A parameter type that can hold any `f64`.
#[diagnostic::on_unimplemented(
    message = "this argument is an `f64`, and the function takes `{Self}`",
    label = "an `f64`"
)]
pub trait FromReal: From<f64> {}

macro_rules! integers {
    ($($type:ty)*) => {$(
        impl Number for $type {
            #[inline]
            fn number(&self) -> f64 { *self as f64 }
            #[inline]
            fn lost(&self) -> i128 {
                // The greatest value rounds up out of the type, and comes back one short.
                let back = self.number() as Self;
                let is_past = back == Self::MAX && Self::BITS > f64::MANTISSA_DIGITS;
                (*self as i128).wrapping_sub(back as i128) - i128::from(is_past)
            }
            /// The greatest value stands for "no limit", and loses nothing that matters.
            #[inline]
            fn is_sound(&self) -> bool { self.lost() == 0 || *self == Self::MAX }
        }
        impl Whole for $type {
            #[inline]
            fn whole(&self) -> f64 { *self as f64 }
        }
        impl FromNumber for $type {
            #[inline]
            fn from_number(value: f64) -> Option<Self> { Some(value as Self).filter(|&whole| whole as f64 == value) }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl Number for f64 {
    #[inline]
    fn number(&self) -> f64 {
        *self
    }
}

impl Number for f32 {
    #[inline]
    fn number(&self) -> f64 {
        f64::from(*self)
    }
}

impl FromNumber for f32 {
    fn from_number(value: f64) -> Option<Self> {
        Some(value as f32)
    }
}

macro_rules! reals {
    ($($type:ty)*) => {$(
        impl FromReal for $type {}

        impl FromNumber for $type {
            #[inline]
            fn from_number(value: f64) -> Option<Self> { Some(value.into()) }
        }
    )*};
}

reals!(f64 Slope Bend);

impl FromReal for Symbol {}

impl FromNumber for Symbol {
    fn from_number(value: f64) -> Option<Self> {
        Some(value.into())
    }

    fn from_symbol(symbol: Symbol) -> Option<Self> {
        Some(symbol)
    }
}

macro_rules! pointers {
    ($($pointer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Number + ?Sized> Number for $pointer {
            #[inline]
            fn number(&self) -> f64 { T::number(self) }
            #[inline]
            fn lost(&self) -> i128 { T::lost(self) }
            #[inline]
            fn is_sound(&self) -> bool { T::is_sound(self) }
        }
        #[diagnostic::do_not_recommend]
        impl<T: Whole + ?Sized> Whole for $pointer {
            #[inline]
            fn whole(&self) -> f64 { T::whole(self) }
        }
    )*};
}

pointers!(&T, &mut T, Box<T>);

/// Reads the data that is written as `text`.
#[inline]
pub fn real<T: Number + ?Sized>(data: &T, text: &str) -> Result<f64, Error> {
    data.checked(text)
}

/// Adds to an error the cell of `name` that the number came from.
#[inline]
pub fn in_cell<T>(
    number: Result<T, Error>,
    name: &str,
    indices: &[&dyn Index],
) -> Result<T, Error> {
    #[cold]
    fn located(error: Error, name: &str, indices: &[&dyn Index]) -> Error {
        let indices: String = indices.iter().map(|index| format!("[{}]", index.shown())).collect();
        Error::invalid_model(format!("{error} at `{name}{indices}`"))
    }
    match number {
        Err(error) => Err(located(error, name, indices)),
        number => number,
    }
}

/// Reads an index or a size.
#[inline]
pub fn whole<T: Whole + ?Sized>(data: &T) -> f64 {
    data.whole()
}

/// Passes the number that is written as `text` to a Rust function.
#[inline]
pub fn argument<T: FromNumber>(value: f64, text: &str) -> Result<T, Error> {
    let unfit = || {
        Error::invalid_model(format!(
            "`{text}` is {value}, and the function takes `{}`",
            std::any::type_name::<T>()
        ))
    };
    T::from_number(value).ok_or_else(unfit)
}
