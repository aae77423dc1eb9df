//! What stands around the call of a function under `opaque` or `diff`.

#![allow(missing_docs)]

use crate::record::symbol::Symbol;
use crate::results::{NONE, failed};
use minimax_core::Error;
use std::cell::Cell;
use std::fmt::{Debug, Display};

/// A borrow of a simulator. If that needs `&mut`, the compiler's error shows this name, and nothing else of ours.
#[allow(non_camel_case_types)]
pub struct For_mut_call_a_closure_that_borrows_a_RefCell<'s, T: ?Sized>(pub &'s T);

impl<T: ?Sized> std::ops::Deref for For_mut_call_a_closure_that_borrows_a_RefCell<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.0
    }
}

/// A result that may be a failure. Generated code calls the method on `&&&Attempt`, as `dispatch` explains.
pub struct Attempt<T>(Cell<Option<T>>);

impl<T> Attempt<T> {
    pub fn new(result: T) -> Self {
        Self(Some(result).into())
    }

    fn take(&self) -> T {
        self.0.take().expect("a result is taken once")
    }
}

macro_rules! ways {
    ($($way:ident [$($generics:tt)*] $attempt:ty, |$result:ident| $outcome:expr;)*) => {$(
        pub trait $way<T> {
            fn minimax_outcome(&self) -> Result<T, String>;
        }

        impl<T, $($generics)*> $way<T> for $attempt {
            fn minimax_outcome(&self) -> Result<T, String> {
                let $result = self.take();
                $outcome
            }
        }
    )*};
}

ways! {
    FailsInWords [E: Display] &&Attempt<Result<T, E>>, |result| result.map_err(|failure| failure.to_string());
    FailsInCode [E: Debug] &Attempt<Result<T, E>>, |result| result.map_err(|failure| format!("{failure:?}"));
    FailsSilently [] &Attempt<Option<T>>, |result| result.ok_or_else(|| NONE.into());
    NeverFails [] Attempt<T>, |result| Ok(result);
}

/// Inside a `diff` a whole result, such as the number of a spline's piece, is a constant of the record.
/// Any other would lose its slope if some argument `was_plain`.
pub trait RecordedWhole {
    fn minimax_recorded(&self, was_plain: bool) -> Option<Symbol>;
}

impl<T: num_traits::PrimInt> RecordedWhole for &Attempt<T> {
    fn minimax_recorded(&self, _: bool) -> Option<Symbol> {
        self.take().to_f64().map(Symbol::from)
    }
}

pub trait RecordedOther<T> {
    fn minimax_recorded(&self, was_plain: bool) -> Option<T>;
}

impl<T> RecordedOther<T> for Attempt<T> {
    fn minimax_recorded(&self, was_plain: bool) -> Option<T> {
        (!was_plain).then(|| self.take())
    }
}

/// On data alone, a failure is the data's fault.
pub fn of_data<T>(outcome: Result<T, String>, name: &str) -> Result<T, Error> {
    outcome.map_err(|failure| Error::invalid_model(failed(name, &failure)))
}
