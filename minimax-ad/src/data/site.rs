//! What a model keeps of its data from one binding to the next, for the length of a solve.
#![allow(missing_docs)]

use super::dispatch::Of;
use elsa::FrozenMap;
use rustc_hash::FxBuildHasher;
use std::cell::Cell;

type Copier<T> = fn(&T) -> T;

/// The results of one place in the model, by the turn of the loops around it.
pub struct Site<T> {
    kept: FrozenMap<Box<[u64]>, Box<T>, FxBuildHasher>,
    copier: Cell<Option<Copier<T>>>,
}

impl<T> Site<T> {
    pub fn empty() -> Self {
        Self { kept: FrozenMap::default(), copier: Cell::new(None) }
    }

    pub fn get(&self, turn: &[u64]) -> Option<&T> {
        self.kept.get(turn)
    }

    pub fn keep(&self, turn: &[u64], value: T) -> &T {
        self.kept.insert(turn.into(), Box::new(value))
    }

    pub fn copy(&self, turn: &[u64]) -> Option<T> {
        Some(self.copier.get()?(self.get(turn)?))
    }
}

/// Keeps a copy of a method's receiver, if there can be one.
pub trait RememberCopy<T> {
    fn minimax_remember(&self, site: &Site<T>, turn: &[u64]);
}

impl<T: Clone> RememberCopy<T> for &Of<&T> {
    fn minimax_remember(&self, site: &Site<T>, turn: &[u64]) {
        site.copier.set(Some(T::clone));
        site.keep(turn, self.0.clone());
    }
}

pub trait RememberNothing<T> {
    fn minimax_remember(&self, _: &Site<T>, _: &[u64]) {}
}

impl<T> RememberNothing<T> for Of<&T> {}
