//! Passing dual numbers to a user's function so that one over `f64` gives a single, plain error.
//!
//! Passed directly, each argument and each result would be a type mismatch, once for each kind of
//! dual number. Here the parameter's type is left open and only asked to be a [`Carrier`]. For a
//! generic function it is settled after the call.
#![allow(missing_docs)]

use super::number::FromNumber;
use crate::number::dual::{Bend, Slope};
use crate::record::symbol::Symbol;
use crate::results::{Outputs, Results};
use std::marker::PhantomData;

#[diagnostic::on_unimplemented(
    message = "this function has `{Self}` where a model needs a number that carries derivatives",
    label = "called with unknowns",
    note = "write it over any real number, as in `fn f<D: minimax::Real>(x: D, v: &[D], data: f64) -> D`",
    note = "or keep it as it is and write `opaque(f(x))`, which takes differences"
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

/// Arguments that were made from numbers of the type `D`, and have the type `P`.
pub struct Passed<D, P>(PhantomData<(D, P)>);

pub fn passed<D, P>(_: &[D], _: &[P]) -> Passed<D, P> {
    Passed(PhantomData)
}

/// Settles the parameter's type, if the call has left it open.
pub trait PassedSame: Sized {
    fn minimax_settle(self) {}
}

impl<D> PassedSame for Passed<D, D> {}

pub trait PassedOther: Sized {
    fn minimax_settle(self) {}
}

impl<D, P> PassedOther for &Passed<D, P> {}

/// An argument inside a `diff`. Its parameter's type is left open too, but may be any, since the name may be the user's own.
pub fn recorded<P>(symbol: Symbol) -> Recorded<P> {
    Recorded(symbol, PhantomData)
}

pub struct Recorded<P>(Symbol, PhantomData<P>);

impl<P> Recorded<P> {
    pub fn argument(&self) -> Option<P>
    where
        P: FromNumber,
    {
        P::from_symbol(self.0).or_else(|| P::from_number(crate::number::real::Real::value(self.0)))
    }

    /// Whether the function took only its value.
    pub fn was_plain(&self) -> bool
    where
        P: FromNumber,
    {
        P::from_symbol(self.0).is_none()
    }
}

impl<P> Clone for Recorded<P> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<P> Copy for Recorded<P> {}

impl PassedSame for Recorded<Symbol> {}

impl<P> PassedOther for &Recorded<P> {}

pub fn deliver<R: Results<Number: Carrier>>(result: R, out: &mut Outputs) -> Option<()> {
    result.deliver(out);
    Some(())
}
