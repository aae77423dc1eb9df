//! Passing dual numbers to a user's function so that one over `f64` gives a single, plain error.
//!
//! Passed directly, each argument and each result would be a type mismatch, once for each kind of
//! dual number. Here the parameter's type is left open and only asked to be a [`Carrier`]. For a
//! generic function the result then settles it.
#![allow(missing_docs)]

use crate::graph::call::{Bend, Slope};
use crate::trace::symbol::Symbol;
use std::marker::PhantomData;

#[diagnostic::on_unimplemented(
    message = "this function has `{Self}` where a model needs a number that carries derivatives",
    label = "called with unknowns",
    note = "write it over any real number, as in `fn f<D: minimax::Real>(x: D, v: &[D], data: f64) -> D`"
)]
pub trait Carrier: Copy {
    fn of_slopes(_: &[Slope]) -> Option<&[Self]> {
        None
    }
    fn of_bends(_: &[Bend]) -> Option<&[Self]> {
        None
    }
    fn of_symbols(_: &[Symbol]) -> Option<&[Self]> {
        None
    }
}

#[diagnostic::do_not_recommend]
impl Carrier for Slope {
    fn of_slopes(slopes: &[Slope]) -> Option<&[Self]> {
        Some(slopes)
    }
}

#[diagnostic::do_not_recommend]
impl Carrier for Bend {
    fn of_bends(bends: &[Bend]) -> Option<&[Self]> {
        Some(bends)
    }
}

#[diagnostic::do_not_recommend]
impl Carrier for Symbol {
    fn of_symbols(symbols: &[Symbol]) -> Option<&[Self]> {
        Some(symbols)
    }
}

pub fn symbols<P: Carrier>(arguments: &[Symbol]) -> Option<&[P]> {
    P::of_symbols(arguments)
}

pub fn slopes<P: Carrier>(arguments: &[Slope]) -> Option<&[P]> {
    P::of_slopes(arguments)
}

pub fn bends<P: Carrier>(arguments: &[Bend]) -> Option<&[P]> {
    P::of_bends(arguments)
}

/// The result `R` of a function that was given numbers of the type `D`.
pub struct Returned<D, R>(R, PhantomData<D>);

pub fn returned<D, R>(_: &[D], result: R) -> Returned<D, R> {
    Returned(result, PhantomData)
}

pub trait ReturnsSame<D> {
    fn minimax_carried(self) -> Option<D>;
}

impl<D> ReturnsSame<D> for Returned<D, D> {
    fn minimax_carried(self) -> Option<D> {
        Some(self.0)
    }
}

pub trait ReturnsOther<D, R>: Sized {
    fn minimax_carried(self) -> Option<D>
    where
        R: Carrier,
    {
        None
    }
}

impl<D, R> ReturnsOther<D, R> for &Returned<D, R> {}
