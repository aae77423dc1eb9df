//! What the code that `minimax!` generates runs on. Depend on `minimax-opt` instead: apart from
//! [`Real`], which it re-exports, everything here may change in any release.
//!
//! A model is bound once into a graph of small kernels. num-dual differentiates each kernel at its
//! own fixed size, and the chain rule joins them into sparse gradients and Hessians.

mod bind;
mod data;
mod enclosure;
mod graph;
mod inline;
mod number;
mod results;
mod trace;
mod value;

pub use data::spaced::{Spaced, geomspace, logspace};
pub use number::real::Real;
pub use value::named::{Builtin, prelude};

pub(crate) use support::{Builder, Expr};

/// The names that generated code uses.
#[doc(hidden)]
pub mod support {
    pub use crate::bind::expr::Expr;
    pub use crate::bind::memo::Memo;
    pub use crate::bind::unknowns::Spread;
    pub use crate::bind::{Builder, Demand, Load, bind};
    pub use crate::data::carrier::{bends, deliver, passed, slopes, symbols};
    pub use crate::data::dispatch::{Held, Of, Outcome};
    pub use crate::data::number::{FromNumber, argument, real, whole};
    pub use crate::data::table::{at, cell, spread};
    pub use crate::data::whole::{quotient, remainder};
    pub use crate::data::{Extreme, comparable, truth};
    pub use crate::graph::kernel::{Kernel, Routines};
    pub use crate::inline::Inline;
    pub use crate::results::one;
    pub use crate::trace::call::{Callee, Plain};
    pub use crate::trace::symbol::Symbol;
    pub use crate::value::Value;
    pub use crate::value::arithmetic::Collected;
    pub use crate::value::data::Datum;
    pub use crate::value::named::{Any, Like, Name, Theirs, Unused};
    pub use crate::value::parts::complexes;
    pub use minimax_core::support::Domain;

    /// Traits whose methods generated code calls, without their names.
    pub mod dispatch {
        pub use crate::data::carrier::{PassedOther as _, PassedSame as _};
        pub use crate::data::dispatch::{
            EqualNumbers as _, EqualValues as _, FromCopy as _, FromReference as _, FromTable as _,
            IndexByPosition as _, IndexByValue as _, KeepCopy as _, KeepReference as _,
            PassCopy as _, PassReal as _, PassReference as _, ResultAsItIs as _, ResultIsReal as _,
        };
        pub use crate::trace::call::{
            FeedAsPassed as _, FeedReal as _, FeedSlice as _, TraceLifted as _, TraceMixed as _,
            TraceNothing as _,
        };
        pub use crate::value::data::{
            ChoicesOfIterator as _, ChoicesOfTable as _, ReadData as _, ReadOther as _,
        };
        pub use crate::value::named::{NameIsOurs as _, NameIsTheirs as _};
    }
}
