//! Calling a Rust function of data on symbols if it is generic over `Real`, and noticing if it is not.
//!
//! The macro cannot see the signature, and a program that compiles must go on compiling whatever it
//! is. So the function is named twice: `G` is settled by a call on `f64` that never runs, and `F` is
//! left open. Method lookup then takes the first of three traits whose bounds hold. The empty bound
//! on `(F,)` makes it check the function's own `where` clauses too.
#![allow(missing_docs)]

use super::dispatch::Of;
use super::number::FromNumber;
use crate::record::symbol::Symbol;

pub struct Callee<F, G, Arguments>(pub F, pub G, pub Arguments);

/// An argument that is a number of the data, or anything else.
pub struct Plain(pub f64);
pub struct Same<T>(pub T);

/// An argument for a parameter whose type is `P` in the call on `f64`. With `LIFT`, a real number
/// of the data becomes a symbol too.
pub trait Feed<P, const LIFT: bool> {
    type As;
    fn feed(&self) -> Option<Self::As>;
}

impl<const LIFT: bool> Feed<f64, LIFT> for Symbol {
    type As = Self;
    fn feed(&self) -> Option<Self> {
        Some(*self)
    }
}

impl<P, T: Copy, const LIFT: bool> Feed<P, LIFT> for Same<T> {
    type As = T;
    fn feed(&self) -> Option<T> {
        Some(self.0)
    }
}

impl<P: FromNumber> Feed<P, false> for Plain {
    type As = P;
    fn feed(&self) -> Option<P> {
        P::from_number(self.0)
    }
}

macro_rules! lifted {
    ($($parameter:ty => $as:ty),*) => {$(
        impl Feed<$parameter, true> for Plain {
            type As = $as;
            fn feed(&self) -> Option<$as> { FromNumber::from_number(self.0) }
        }
    )*};
}

lifted!(f64 => Symbol, i32 => i32, i64 => i64, u32 => u32, u64 => u64, usize => usize);

pub trait FeedReal {
    fn minimax_feed<T>(&self, _: T) -> Plain;
}

impl FeedReal for &&Of<&f64> {
    fn minimax_feed<T>(&self, _: T) -> Plain {
        Plain(*self.0)
    }
}

pub trait FeedSlice<'a> {
    fn minimax_feed<T>(&self, _: T) -> Same<&'a [f64]>;
}

impl<'a, S: AsRef<[f64]> + ?Sized> FeedSlice<'a> for &Of<&'a S> {
    fn minimax_feed<T>(&self, _: T) -> Same<&'a [f64]> {
        Same(self.0.as_ref())
    }
}

pub trait FeedAsPassed {
    fn minimax_feed<T>(&self, passed: T) -> Same<T> {
        Same(passed)
    }
}

impl<S> FeedAsPassed for Of<S> {}

pub trait TraceLifted<Parameters> {
    fn minimax_trace(self) -> Option<Symbol>;
}

pub trait TraceMixed<Parameters> {
    fn minimax_trace(self) -> Option<Symbol>;
}

pub trait TraceNothing: Sized {
    fn minimax_trace(self) -> Option<Symbol> {
        None
    }
}

impl<F, Arguments> TraceNothing for &Callee<F, F, Arguments> {}

macro_rules! arity {
    ($($k:tt $argument:ident $parameter:ident),*) => {
        arity!(@ TraceLifted true (&&&) $($k $argument $parameter),*);
        arity!(@ TraceMixed false (&&) $($k $argument $parameter),*);
    };
    (@ $trace:ident $lift:literal ($($and:tt)*) $($k:tt $argument:ident $parameter:ident),*) => {
        impl<F, G, $($argument, $parameter),*> $trace<($($parameter,)*)> for $($and)* Callee<F, G, ($($argument,)*)>
        where
            G: Fn($($parameter),*) -> f64,
            $($argument: Feed<$parameter, $lift>,)*
            F: Fn($($argument::As),*) -> Symbol,
            (F,):,
        {
            fn minimax_trace(self) -> Option<Symbol> {
                Some((self.0)($(self.2.$k.feed()?),*))
            }
        }
    };
}

arity!(0 A P);
arity!(0 A P, 1 B Q);
arity!(0 A P, 1 B Q, 2 C R);
arity!(0 A P, 1 B Q, 2 C R, 3 D S);
arity!(0 A P, 1 B Q, 2 C R, 3 D S, 4 E T);
arity!(0 A P, 1 B Q, 2 C R, 3 D S, 4 E T, 5 H U);
