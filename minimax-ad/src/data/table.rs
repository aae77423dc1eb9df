//! Indexed data: slices, arrays, `Vec`s, and nalgebra's vectors and matrices.

use super::number::Number;
use super::whole::position;
use minimax_core::Error;
use nalgebra::{Dim, Matrix, Point, RawStorage, Scalar};
use std::collections::VecDeque;
use std::rc::Rc;
use std::sync::Arc;

/// A bound or a start.
#[derive(Clone, Debug)]
pub enum Spread {
    /// The same for every element.
    One(f64),
    /// The same for every element of a complex unknown.
    Pair([f64; 2]),
    /// One for each element, row by row.
    Each(Vec<f64>),
}

/// Data with one index.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be indexed or looped over in a model",
    label = "not a list",
    note = "use a slice, an array, a `Vec` or an nalgebra vector; the parts of a tuple are `p.0` and `p.1`"
)]
pub trait Table {
    /// What it holds.
    type Item;
    /// How many items it has, or `None` if it needs two indices.
    fn length(&self) -> Option<usize>;
    /// An item that is there.
    fn item(&self, index: usize) -> &Self::Item;
}

/// What data can be indexed by.
pub trait Index {
    /// As a message has it.
    fn shown(&self) -> String;
}

impl Index for f64 {
    fn shown(&self) -> String {
        self.to_string()
    }
}

/// Data that take one such index.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be indexed by this in a model",
    label = "not a list, or not a map with such keys",
    note = "use a slice, an array, a `Vec` or an nalgebra vector with a number, or a map with its key; the parts of a tuple are `p.0` and `p.1`"
)]
pub trait Lookup<I> {
    /// What it holds.
    type Found;
    /// The item, for data that are written as `name` says.
    fn look_up(&self, index: &I, name: &impl Fn() -> String) -> Result<&Self::Found, Error>;
}

/// Makes a table take a number as its index.
macro_rules! by_position {
    ([$($generics:tt)*] $table:ty) => {
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> $crate::data::table::Lookup<f64> for $table {
            type Found = <Self as Table>::Item;

            #[inline]
            fn look_up(&self, index: &f64, name: &impl Fn() -> String) -> Result<&Self::Found, Error> {
                Ok(self.item($crate::data::whole::position(*index, $crate::data::table::length(self, name)?, name)?))
            }
        }
    };
}

pub(crate) use by_position;

by_position!([T, R: Dim, C: Dim, S: RawStorage<T, R, C>] Matrix<T, R, C, S>);
by_position!([T: Scalar, const D: usize] Point<T, D>);

/// Data with two indices.
#[diagnostic::on_unimplemented(
    message = "`{Self}` does not take two indices",
    label = "not a matrix",
    note = "use nested `Vec`s, arrays or slices, or an nalgebra matrix"
)]
pub trait Grid<I = f64, J = f64> {
    /// What it holds.
    type Item;
    /// The item in a row and column, for data written as `text`.
    fn cell(&self, row: I, column: J, text: &str) -> Result<&Self::Item, Error>;
}

/// Data that can be a bound or a start.
#[diagnostic::on_unimplemented(
    message = "a bound or a start is a number or a list of numbers, and this is `{Self}`",
    label = "not numbers"
)]
pub trait Flatten {
    /// Whether it is one number, which serves for every element.
    const IS_ONE: bool = false;
    /// Visits its numbers, row by row.
    fn flatten(&self, visit: &mut dyn FnMut(&dyn Number));
}

macro_rules! numbers {
    ($($type:ty)*) => {$(
        impl Flatten for $type {
            const IS_ONE: bool = true;
            fn flatten(&self, visit: &mut dyn FnMut(&dyn Number)) { visit(self); }
        }
    )*};
}

numbers!(f32 f64 i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

macro_rules! lists {
    ($([$($generics:tt)*] $list:ty),*) => {$(
        impl<$($generics)*> Table for $list {
            type Item = T;
            #[inline]
            fn length(&self) -> Option<usize> { Some(self.len()) }
            #[inline]
            fn item(&self, index: usize) -> &T { &self[index] }
        }
        by_position!([$($generics)*] $list);

        #[diagnostic::do_not_recommend]
        impl<J, $($generics)*> Grid<f64, J> for $list where T: Lookup<J> {
            type Item = T::Found;

            #[inline]
            fn cell(&self, row: f64, column: J, text: &str) -> Result<&T::Found, Error> {
                at(self, row, text)?.look_up(&column, &|| format!("{text}[{row}]"))
            }
        }

        impl<$($generics)*> Flatten for $list where T: Flatten {
            fn flatten(&self, visit: &mut dyn FnMut(&dyn Number)) { self.iter().for_each(|item| item.flatten(visit)); }
        }
    )*};
}

lists!([T] [T], [T] Vec<T>, [T] VecDeque<T>, [T, const N: usize] [T; N]);

macro_rules! pointers {
    ($([$($bound:tt)*] $pointer:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T: Table + ?Sized $($bound)*> Table for $pointer {
            type Item = T::Item;
            #[inline]
            fn length(&self) -> Option<usize> { T::length(self) }
            #[inline]
            fn item(&self, index: usize) -> &T::Item { T::item(self, index) }
        }
        #[diagnostic::do_not_recommend]
        impl<I, T: Lookup<I> + ?Sized $($bound)*> Lookup<I> for $pointer {
            type Found = T::Found;

            #[inline]
            fn look_up(&self, index: &I, name: &impl Fn() -> String) -> Result<&T::Found, Error> {
                T::look_up(self, index, name)
            }
        }

        #[diagnostic::do_not_recommend]
        impl<I, J, T: Grid<I, J> + ?Sized $($bound)*> Grid<I, J> for $pointer {
            type Item = T::Item;

            #[inline]
            fn cell(&self, row: I, column: J, text: &str) -> Result<&T::Item, Error> {
                T::cell(self, row, column, text)
            }
        }

        impl<T: Flatten + ?Sized $($bound)*> Flatten for $pointer {
            const IS_ONE: bool = T::IS_ONE;
            fn flatten(&self, visit: &mut dyn FnMut(&dyn Number)) { T::flatten(self, visit); }
        }
    )*};
}

pointers!([] &T, [] &mut T, [] Box<T>, [] Rc<T>, [] Arc<T>, [+ ToOwned] std::borrow::Cow<'_, T>);

macro_rules! tuples {
    ($(($($part:ident $position:tt),*))*) => {$(
        impl<$($part: Flatten),*> Flatten for ($($part,)*) {
            fn flatten(&self, visit: &mut dyn FnMut(&dyn Number)) { $(self.$position.flatten(visit);)* }
        }
    )*};
}

tuples!((A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3));

impl<T, R: Dim, C: Dim, S: RawStorage<T, R, C>> Table for Matrix<T, R, C, S> {
    type Item = T;

    fn length(&self) -> Option<usize> {
        (self.nrows() <= 1 || self.ncols() <= 1).then(|| self.len())
    }

    fn item(&self, index: usize) -> &T {
        &self[index]
    }
}

impl<T, R: Dim, C: Dim, S: RawStorage<T, R, C>> Grid for Matrix<T, R, C, S> {
    type Item = T;

    fn cell(&self, row: f64, column: f64, text: &str) -> Result<&T, Error> {
        Ok(&self[(
            position(row, self.nrows(), || text.into())?,
            position(column, self.ncols(), || format!("{text}[{row}]"))?,
        )])
    }
}

impl<T: Flatten, R: Dim, C: Dim, S: RawStorage<T, R, C>> Flatten for Matrix<T, R, C, S> {
    fn flatten(&self, visit: &mut dyn FnMut(&dyn Number)) {
        (0..self.nrows()).for_each(|i| (0..self.ncols()).for_each(|j| self[(i, j)].flatten(visit)));
    }
}

impl<T: Scalar, const D: usize> Table for Point<T, D> {
    type Item = T;

    fn length(&self) -> Option<usize> {
        Some(D)
    }

    fn item(&self, index: usize) -> &T {
        &self[index]
    }
}

impl<T: Scalar + Flatten, const D: usize> Flatten for Point<T, D> {
    fn flatten(&self, visit: &mut dyn FnMut(&dyn Number)) {
        self.coords.flatten(visit);
    }
}

pub(crate) fn length<T: Table + ?Sized>(
    table: &T,
    name: impl Fn() -> String,
) -> Result<usize, Error> {
    table.length().ok_or_else(|| {
        Error::invalid_model(format!(
            "`{0}` is a matrix; give it two indices, as in `{0}[i][j]`",
            name()
        ))
    })
}

/// An item of the data that is written as `text`.
#[inline]
pub fn at<'a, I, T: Lookup<I> + ?Sized>(
    table: &'a T,
    index: I,
    text: &str,
) -> Result<&'a T::Found, Error> {
    table.look_up(&index, &|| text.into())
}

/// The same with two indices.
#[inline]
pub fn cell<'a, I, J, T: Grid<I, J> + ?Sized>(
    grid: &'a T,
    row: I,
    column: J,
    text: &str,
) -> Result<&'a T::Item, Error> {
    grid.cell(row, column, text)
}

/// Reads a bound or a start.
pub fn spread<T: Flatten + ?Sized>(data: &T) -> Spread {
    let mut numbers = Vec::new();
    data.flatten(&mut |number| numbers.push(number.number()));
    if T::IS_ONE { Spread::One(numbers[0]) } else { Spread::Each(numbers) }
}
