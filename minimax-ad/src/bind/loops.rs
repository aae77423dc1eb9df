//! The sources of `for` clauses.

use super::{Builder, Load};
use crate::data::dispatch::{Held, Items};
use crate::data::site::Site;
use crate::data::table::Table;
use crate::data::whole::{LARGEST_EXACT, expect_whole};
use minimax_core::Error;

/// A loop that keeps the budget informed of its progress.
pub struct Turns<'b, 'a, I> {
    builder: &'b Builder<'a>,
    items: I,
    depth: usize,
    taken: usize,
}

impl<I: Iterator> Iterator for Turns<'_, '_, I> {
    type Item = I::Item;

    #[inline]
    fn next(&mut self) -> Option<I::Item> {
        self.taken += 1;
        if let Some(turns) = self.builder.budget.turns.get(self.depth) {
            turns.set(self.taken);
        }
        if self.taken.is_multiple_of(1 << 14) && !self.builder.may_go_on() {
            return None;
        }
        self.items.next()
    }
}

impl<I: ExactSizeIterator> Turns<'_, '_, I> {
    /// For data that cannot be kept: fails unless there are as many as in the first binding.
    pub fn expect_same_length(
        self,
        site: &Site<usize>,
        turn: &[u64],
        text: &str,
    ) -> Result<Self, Error> {
        let count = self.items.len();
        match *site.get(turn).unwrap_or_else(|| site.keep(turn, count)) {
            first if first == count => Ok(self),
            first => Err(Error::invalid_model(format!(
                "the length of `{text}` has changed from {first} to {count} during the solve; take a copy of it with `let`"
            ))),
        }
    }
}

/// The items of a loop, which are the same in every binding. An iterator runs only once.
pub trait Repeat<'s> {
    /// What that takes keeping.
    type Kept: 's;
    /// The items.
    type Again: Iterator;
    /// Those of the first binding.
    fn repeat(
        self,
        site: &'s Site<Self::Kept>,
        turn: &[u64],
        builder: &Builder,
    ) -> Result<Self::Again, Error>;
}

impl<'s, T: Table + ?Sized> Repeat<'s> for Items<'_, T> {
    type Kept = ();
    type Again = Self;

    fn repeat(self, _: &Site<()>, _: &[u64], _: &Builder) -> Result<Self, Error> {
        Ok(self)
    }
}

macro_rules! iterators {
    ($([$($generics:tt)*] $iterator:ty),*) => {$(
        impl<'s, T: 's, $($generics)*> Repeat<'s> for $iterator {
            type Kept = Vec<T>;
            type Again = std::slice::Iter<'s, T>;

            fn repeat(self, site: &'s Site<Vec<T>>, turn: &[u64], builder: &Builder) -> Result<Self::Again, Error> {
                Ok(match site.get(turn) {
                    Some(kept) => kept.iter(),
                    None => site.keep(turn, builder.collected(self.map(|item| item.0))?).iter(),
                })
            }
        }
    )*};
}

iterators!([I: Iterator<Item = T>] std::iter::Map<I, fn(T) -> Held<T>>, [] Box<dyn Iterator<Item = Held<T>> + '_>);

impl<I> Drop for Turns<'_, '_, I> {
    #[inline]
    fn drop(&mut self) {
        self.builder.budget.depth.set(self.depth);
    }
}

/// Whole numbers, counted as integers so that no turn waits for the one before.
#[derive(Debug)]
pub struct Counting(std::ops::Range<i64>);

impl Iterator for Counting {
    type Item = f64;

    #[inline]
    fn next(&mut self) -> Option<f64> {
        self.0.next().map(|whole| whole as f64)
    }
}

/// Evenly spaced numbers whose last one is exact.
#[derive(Debug)]
pub struct Evenly {
    first: f64,
    step: f64,
    last: f64,
    next: f64,
    count: f64,
}

impl Iterator for Evenly {
    type Item = f64;

    #[inline]
    fn next(&mut self) -> Option<f64> {
        let k = self.next;
        self.next += 1.0;
        let value = if self.next == self.count { self.last } else { self.first + k * self.step };
        (k < self.count).then_some(value)
    }
}

fn evenly(lo: f64, hi: f64, count: f64) -> Evenly {
    Evenly {
        first: lo,
        step: (hi - lo) / (count - 1.0),
        last: if count > 1.0 { hi } else { lo },
        next: 0.0,
        count,
    }
}

pub(crate) type Loop<'b, 'a, I> = Result<Turns<'b, 'a, I>, Error>;

impl<'a> Builder<'a> {
    #[inline]
    pub(crate) fn turns<I>(&self, items: I, length: f64, load: Load) -> Loop<'_, 'a, I> {
        Ok(Turns { builder: self, items, depth: self.open_loop(length, load)?, taken: 0 })
    }

    /// The whole numbers from `first` up to but not including `end`.
    pub fn range(&self, first: f64, end: f64, load: Load) -> Loop<'_, 'a, Counting> {
        let count = (expect_whole(end, "the end of a range")?
            - expect_whole(first, "the start of a range")?)
        .max(0.0);
        let turns = self.turns(Counting(first as i64..end as i64), count, load)?;
        if first.abs().max(end.abs()) >= LARGEST_EXACT && first <= end {
            return Err(Error::invalid_model(format!(
                "the range `{first}..{end}` reaches 2^53, past which `f64` cannot hold every whole number; count from 0"
            )));
        }
        Ok(turns)
    }

    /// `count` evenly spaced numbers from `lo` to `hi`.
    pub fn linspace(&self, lo: f64, hi: f64, count: f64, load: Load) -> Loop<'_, 'a, Evenly> {
        super::expect_finite(hi - lo)?;
        if expect_whole(count, "the count of a `linspace`")? < 0.0 {
            return Err(Error::invalid_model(format!(
                "the count of a `linspace` is {count}, and it cannot be negative"
            )));
        }
        self.turns(evenly(lo, hi, count), count, load)
    }

    /// The items of some data. They are collected first, so that an endless iterator is refused.
    pub fn items<I: Iterator>(
        &self,
        items: I,
        load: Load,
    ) -> Loop<'_, 'a, std::vec::IntoIter<I::Item>> {
        let collected = self.collected(items)?;
        let length = collected.len() as f64;
        self.turns(collected.into_iter(), length, load)
    }

    fn collected<I: Iterator>(&self, items: I) -> Result<Vec<I::Item>, Error> {
        let limits = &self.binding.limits;
        let check = |count: usize| {
            limits.check_memory(16.0 * count as f64 * size_of::<I::Item>().max(1) as f64)
        };
        check(items.size_hint().0)?;
        let mut collected = Vec::with_capacity(items.size_hint().0);
        for item in items {
            check(collected.len())?;
            collected.push(item);
        }
        Ok(collected)
    }
}
