use crate::problems::reference::Reference;
use crate::problems::{awkward, classic, papers};

pub use crate::assertions::*;

pub fn small_references() -> impl Iterator<Item = Reference> {
    papers::all().into_iter().chain(classic::all()).chain(awkward::all())
}
