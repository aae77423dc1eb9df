//! What the conic engine and its verdict share: the cones, the sizes of a program's parts, and its normal equations.

mod cones;
mod dense;
mod hypograph;
mod matrix;
mod scaling;
mod second_order;
mod sizes;
mod sparse;
mod system;

pub(crate) use scaling::Scaling;
pub(crate) use sizes::Sizes;
pub(crate) use system::{Analysis, System};
