//! Choices that depend on a type the macro cannot see.
//!
//! Generated code calls each method on `&&&Of(value)`. Method lookup tries the most references
//! first, so of the traits that share a method's name, the first whose bounds hold is chosen.

#![allow(missing_docs)]

use super::number::{FromReal, Number};
use super::table::{Table, length};
use minimax_core::Error;

#[derive(Clone, Copy, Debug)]
pub struct Of<T>(pub T);

/// A value in the place of a reference to it, so that generated code can dereference either.
#[derive(Debug)]
pub struct Held<T>(pub T);

impl<T> std::ops::Deref for Held<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

type HeldItems<I> = std::iter::Map<I, fn(<I as Iterator>::Item) -> Held<<I as Iterator>::Item>>;

#[derive(Debug)]
pub struct Items<'a, T: ?Sized> {
    table: &'a T,
    indices: std::ops::Range<usize>,
}

impl<'a, T: Table + ?Sized> Iterator for Items<'a, T> {
    type Item = &'a T::Item;

    fn next(&mut self) -> Option<Self::Item> {
        self.indices.next().map(|index| self.table.item(index))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.indices.size_hint()
    }
}

/// The items of a `for` clause: from a table, from anything whose reference iterates, or from a
/// copy of an iterator.
pub trait FromTable {
    type Items;
    fn minimax_items(&self, text: &str) -> Result<Self::Items, Error>;
}

impl<'a, T: Table + ?Sized> FromTable for &&Of<&'a T> {
    type Items = Items<'a, T>;

    fn minimax_items(&self, text: &str) -> Result<Self::Items, Error> {
        Ok(Items { table: self.0, indices: 0..length(self.0, || text.into())? })
    }
}

pub trait FromReference {
    type Items;
    fn minimax_items(&self, text: &str) -> Result<Self::Items, Error>;
}

impl<'a, T: ?Sized> FromReference for &Of<&'a T>
where
    &'a T: IntoIterator,
{
    type Items = HeldItems<<&'a T as IntoIterator>::IntoIter>;

    fn minimax_items(&self, _: &str) -> Result<Self::Items, Error> {
        Ok(self.0.into_iter().map(Held))
    }
}

/// What a `for` clause falls back on.
#[diagnostic::on_unimplemented(
    message = "a `for` clause cannot run over `{Self}`",
    label = "not a list",
    note = "write a range such as `0..n`, `linspace(lo, hi, count)`, or use a slice, an array or a `Vec`"
)]
pub trait Source {
    type Item;
    fn items(&self) -> Box<dyn Iterator<Item = Held<Self::Item>> + '_>;
}

#[diagnostic::do_not_recommend]
impl<T: IntoIterator + Clone> Source for T {
    type Item = T::Item;
    fn items(&self) -> Box<dyn Iterator<Item = Held<T::Item>> + '_> {
        Box::new(self.clone().into_iter().map(Held))
    }
}

/// Boxed, so that data which are no list give one error and not also "is not an iterator".
type BoxedItems<'a, T> = Box<dyn Iterator<Item = Held<<T as Source>::Item>> + 'a>;

pub trait FromCopy<'a, T> {
    fn minimax_items(&self, text: &str) -> Result<BoxedItems<'a, T>, Error>
    where
        T: Source;
}

impl<'a, T> FromCopy<'a, T> for Of<&'a T> {
    fn minimax_items(&self, _: &str) -> Result<BoxedItems<'a, T>, Error>
    where
        T: Source,
    {
        Ok(self.0.items())
    }
}

/// What a report shows for a loop variable: its value if it is a number, or else its position.
pub trait IndexByValue {
    fn minimax_index(&self, position: usize) -> f64;
}

impl<T: Number> IndexByValue for &Of<&T> {
    fn minimax_index(&self, _: usize) -> f64 {
        self.0.number()
    }
}

pub trait IndexByPosition {
    fn minimax_index(&self, position: usize) -> f64;
}

impl<T> IndexByPosition for Of<&T> {
    fn minimax_index(&self, position: usize) -> f64 {
        position as f64
    }
}

/// Data as the argument of a Rust function: copied if it can be, and otherwise borrowed. Beside
/// unknowns, an `f64` also serves for a parameter of the dual type.
pub trait PassReal {
    fn minimax_pass<P: FromReal>(&self) -> P;
}

impl PassReal for &&Of<&f64> {
    fn minimax_pass<P: FromReal>(&self) -> P {
        P::from(*self.0)
    }
}

pub trait PassCopy<T> {
    fn minimax_pass(&self) -> T;
}

impl<T: Copy> PassCopy<T> for &Of<&T> {
    fn minimax_pass(&self) -> T {
        *self.0
    }
}

pub trait PassReference<T> {
    fn minimax_pass(&self) -> T;
}

impl<'a, T: ?Sized> PassReference<&'a T> for Of<&'a T> {
    fn minimax_pass(&self) -> &'a T {
        self.0
    }
}

/// Data that a differentiated Rust function keeps: a copy if it can be made, and otherwise a borrow.
pub trait KeepCopy<T> {
    fn minimax_keep(&self) -> Held<T>;
}

impl<T: Copy> KeepCopy<T> for &Of<&T> {
    fn minimax_keep(&self) -> Held<T> {
        Held(*self.0)
    }
}

pub trait KeepReference<T> {
    fn minimax_keep(&self) -> T;
}

impl<'a, T: ?Sized> KeepReference<&'a T> for Of<&'a T> {
    fn minimax_keep(&self) -> &'a T {
        self.0
    }
}

/// `==` between two pieces of data: as numbers of any two types, or else as Rust has it.
pub trait EqualNumbers {
    fn minimax_equal(&self) -> bool;
}

impl<A: Number, B: Number> EqualNumbers for &Of<(&A, &B)> {
    fn minimax_equal(&self) -> bool {
        let (a, b) = self.0;
        a.number() == b.number() && a.lost() == b.lost()
    }
}

pub trait EqualValues<A: ?Sized, B: ?Sized> {
    fn minimax_equal(&self) -> bool
    where
        A: PartialEq<B>;
}

impl<A: ?Sized, B: ?Sized> EqualValues<A, B> for Of<(&A, &B)> {
    fn minimax_equal(&self) -> bool
    where
        A: PartialEq<B>,
    {
        self.0.0 == self.0.1
    }
}

/// The result of a Rust function of data. If its type is generic and still open, it becomes `f64`.
pub trait ResultIsReal {
    fn minimax_result(self) -> f64;
}

impl ResultIsReal for Outcome<f64> {
    fn minimax_result(self) -> f64 {
        self.0.take().unwrap_or(f64::NAN)
    }
}

pub trait ResultAsItIs<T> {
    fn minimax_result(self) -> T;
}

impl<T> ResultAsItIs<T> for &Outcome<T> {
    fn minimax_result(self) -> T {
        self.0.take().expect("a result is taken once")
    }
}

pub struct Outcome<T>(std::cell::Cell<Option<T>>);

impl<T> Outcome<T> {
    pub fn new(value: T) -> Self {
        Self(Some(value).into())
    }
}
