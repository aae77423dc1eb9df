//! Indices that are Rust data: a whole number for a list, or the key of a map.

#![allow(missing_docs)]

use super::dispatch::Of;
use super::number::{FromNumber, Number};
use super::table::{Grid, Index, Lookup};
use minimax_core::Error;
use std::borrow::Borrow;
use std::collections::{BTreeMap, HashMap};
use std::fmt::Debug;
use std::hash::{BuildHasher, Hash};

/// An index that is text, and one that is neither that nor a number.
#[derive(Clone, Copy)]
pub struct Text<'k>(&'k str);
pub struct Other<'k, K: ?Sized>(&'k K);

impl<K: ?Sized> Clone for Other<'_, K> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<K: ?Sized> Copy for Other<'_, K> {}

/// Generated code calls this on `&&&Of(&index)`, as `dispatch` explains.
pub trait KeyIsNumber {
    fn minimax_key(&self) -> f64;
}

impl<K: Number> KeyIsNumber for &&Of<&K> {
    fn minimax_key(&self) -> f64 {
        self.0.number()
    }
}

pub trait KeyIsText<'k> {
    fn minimax_key(&self) -> Text<'k>;
}

impl<'k, K: AsRef<str> + ?Sized> KeyIsText<'k> for &Of<&'k K> {
    fn minimax_key(&self) -> Text<'k> {
        Text(self.0.as_ref())
    }
}

pub trait KeyIsOther<'k, K: ?Sized> {
    fn minimax_key(&self) -> Other<'k, K>;
}

impl<'k, K: ?Sized> KeyIsOther<'k, K> for Of<&'k K> {
    fn minimax_key(&self) -> Other<'k, K> {
        Other(self.0)
    }
}

/// The same for a loop's variable, whose text a report shows. A map's entry has that of its key.
pub trait VariableIsText<'k> {
    fn minimax_text(&self) -> Option<&'k str>;
}

impl<'k, K: AsRef<str> + ?Sized> VariableIsText<'k> for &&Of<&'k K> {
    fn minimax_text(&self) -> Option<&'k str> {
        Some(self.0.as_ref())
    }
}

pub trait VariableIsEntry<'k> {
    fn minimax_text(&self) -> Option<&'k str>;
}

impl<'k, K: AsRef<str>, V> VariableIsEntry<'k> for &Of<&'k (K, V)> {
    fn minimax_text(&self) -> Option<&'k str> {
        Some(self.0.0.as_ref())
    }
}

pub trait VariableIsOther {
    fn minimax_text(&self) -> Option<&'static str> {
        None
    }
}

impl<K: ?Sized> VariableIsOther for Of<&K> {}

impl Index for Text<'_> {
    fn shown(&self) -> String {
        format!("{:?}", self.0)
    }
}

impl<K: Debug + ?Sized> Index for Other<'_, K> {
    fn shown(&self) -> String {
        format!("{:?}", self.0)
    }
}

macro_rules! maps {
    ($([$($generics:tt)*] $map:ty where [$($bound:tt)*];)*) => {$(
        maps!(@ [$($generics)*] $map, [K: FromNumber + $($bound)*] f64, |map, key| map.get(&K::from_number(*key)?));
        maps!(@ [$($generics)*] $map, [K: Borrow<str> + $($bound)*] Text<'_>, |map, key| map.get(key.0));
        maps!(@ [Q: Borrow<K> + Debug, $($generics)*] $map, [K: $($bound)*] Other<'_, Q>, |map, key| map.get(key.0.borrow()));

        #[diagnostic::do_not_recommend]
        impl<I: Index, J: Index, K, V: Lookup<J>, $($generics)*> Grid<I, J> for $map
        where
            Self: Lookup<I, Found = V>,
        {
            type Item = V::Found;

            fn cell(&self, row: I, column: J, text: &str) -> Result<&V::Found, Error> {
                self.look_up(&row, &|| text.into())?.look_up(&column, &|| format!("{text}[{}]", row.shown()))
            }
        }
    )*};
    (@ [$($generics:tt)*] $map:ty, [$($bound:tt)*] $index:ty, |$own:ident, $key:ident| $find:expr) => {
        #[diagnostic::do_not_recommend]
        impl<$($bound)*, V, $($generics)*> Lookup<$index> for $map {
            type Found = V;

            fn look_up(&self, $key: &$index, name: &impl Fn() -> String) -> Result<&V, Error> {
                let $own = self;
                let find = || $find;
                find().ok_or_else(|| Error::invalid_model(format!("`{}` has no key {}", name(), $key.shown())))
            }
        }
    };
}

maps! {
    [] BTreeMap<K, V> where [Ord];
    [S: BuildHasher] HashMap<K, V, S> where [Eq + Hash];
}
