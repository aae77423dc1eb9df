//! All the reference problems, compiled through the macro.

pub mod awkward;
pub mod classic;
pub mod papers;
pub mod reference;
pub mod scale;
