//! What the code that `minimax!` generates runs on. Depend on `minimax-opt` instead: apart from
//! [`Real`], which it re-exports, everything here may change in any release.
//!
//! A model is bound once into a graph of small kernels. num-dual differentiates each kernel at its
//! own fixed size, and the chain rule joins them into sparse gradients and Hessians.

// In layers, lowest first. A module imports only from the groups before its own.
mod number;

mod record;

mod enclosure;
mod results;

mod data;
mod seeding;

mod graph;
mod trace;

mod value;

mod bind;

mod algebra;
mod inline;

pub use data::spaced::{Spaced, geomspace, logspace};
pub use number::real::Real;
pub use value::named::{Builtin, math, prelude};

/// The names that generated code uses.
#[doc(hidden)]
pub mod support {
    pub use crate::algebra::arithmetic::Collected;
    pub use crate::algebra::data::{Datum, FromValue};
    pub use crate::bind::calculus::slopes::Import;
    pub use crate::bind::memo::Memo;
    pub use crate::bind::{Builder, Demand, Load, Repeat, serve};
    pub use crate::data::callee::{Callee, Plain};
    pub use crate::data::carrier::{bends, deliver, passed, recorded, slopes, symbols};
    pub use crate::data::dispatch::{Held, Of, Outcome};
    pub use crate::data::lists::Listed;
    pub use crate::data::number::{FromNumber, argument, in_cell, real, whole};
    pub use crate::data::simulator::{
        Attempt, For_mut_call_a_closure_that_borrows_a_RefCell, of_data,
    };
    pub use crate::data::site::Site;
    pub use crate::data::table::{Spread, at, cell, spread};
    pub use crate::data::whole::{quotient, remainder};
    pub use crate::data::{Extreme, comparable, truth};
    pub use crate::graph::expr::Expr;
    pub use crate::graph::kernel::{Kernel, Routines};
    pub use crate::graph::staged::Stage;
    pub use crate::inline::Inline;
    pub use crate::number::batched::Batched;
    pub use crate::record::symbol::Symbol;
    pub use crate::results::{one, projected};
    pub use crate::value::Value;
    pub use crate::value::named::{Any, Like, Name, Theirs, Unused};
    pub use crate::value::parts::complexes;
    pub use minimax_core::support::{Domain, Work, reading};
    pub use minimax_functions::rounding::{Total, cos, sin, tan};
    pub use minimax_functions::{Fold, Function};

    /// Traits whose methods generated code calls, without their names.
    pub mod dispatch {
        pub use crate::algebra::data::{
            ChoicesOfIterator as _, ChoicesOfTable as _, ReadData as _, ReadOther as _,
        };
        pub use crate::data::callee::{
            FeedAsPassed as _, FeedReal as _, FeedSlice as _, TraceLifted as _, TraceMixed as _,
            TraceNothing as _,
        };
        pub use crate::data::carrier::{PassedOther as _, PassedSame as _};
        pub use crate::data::dispatch::{
            EqualNumbers as _, EqualValues as _, FromCopy as _, FromReference as _, FromTable as _,
            IndexByPosition as _, IndexByValue as _, KeepCopy as _, KeepReference as _,
            PassCopy as _, PassReal as _, PassReference as _, ResultAsItIs as _, ResultIsReal as _,
        };
        pub use crate::data::keys::{
            KeyIsNumber as _, KeyIsOther as _, KeyIsText as _, VariableIsEntry as _,
            VariableIsOther as _, VariableIsText as _,
        };
        pub use crate::data::lists::{ListIsOther as _, ListIsSlice as _};
        pub use crate::data::simulator::{
            FailsInCode as _, FailsInWords as _, FailsSilently as _, NeverFails as _,
            RecordedOther as _, RecordedWhole as _,
        };
        pub use crate::data::site::{RememberCopy as _, RememberNothing as _};
        pub use crate::value::named::{NameIsOurs as _, NameIsTheirs as _};
    }
}
