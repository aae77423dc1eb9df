//! Methods and Hessians by name, for command lines and files.

use super::{Hessian, Method};
use std::fmt;
use std::str::FromStr;

/// A name that is no [`Method`] or no [`Hessian`]. Its message lists those that there are.
#[derive(Clone, PartialEq, Eq)]
pub struct UnknownName(String);

impl fmt::Display for UnknownName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for UnknownName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for UnknownName {}

macro_rules! named {
    ($type:ident, $what:literal: $($variant:ident),*) => {
        /// Its name as in Rust.
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self { $(Self::$variant => stringify!($variant)),* })
            }
        }

        /// Takes its name in any case, with or without `-` or `_` between the words.
        impl FromStr for $type {
            type Err = UnknownName;

            fn from_str(text: &str) -> Result<Self, UnknownName> {
                find(text, $what, &[$(Self::$variant),*])
            }
        }
    };
}

named!(Method, "method": Auto, FilterSqp, NonmonotoneSqp, TrustRegionFilter, NonmonotoneFilter, GradientProjection, Sqp, InteriorPoint);
named!(Hessian, "Hessian": Exact, Bfgs);

fn find<T: Copy + fmt::Display>(text: &str, what: &str, all: &[T]) -> Result<T, UnknownName> {
    let bare = text.replace(['-', '_', ' '], "");
    all.iter().copied().find(|one| one.to_string().eq_ignore_ascii_case(&bare)).ok_or_else(|| {
        let names: Vec<String> = all.iter().map(|one| format!("`{one}`")).collect();
        UnknownName(format!("there is no {what} `{text}`; there are {}", names.join(", ")))
    })
}
