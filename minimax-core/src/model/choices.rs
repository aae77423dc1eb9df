//! Kinks that no rewriting removes. Each is a choice among smooth pieces, and a piece's range is a few rows.

use crate::error::Error;
use std::collections::BTreeMap;

/// Some of a model's choices, by number, each with the piece that it takes.
pub type Piece = BTreeMap<usize, Vec<u32>>;

/// One end of the range of a choice's piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Wall {
    /// The choice's number.
    pub choice: usize,
    /// Which of its walls it is.
    pub number: usize,
}

/// All of a model's.
pub trait Choices {
    /// The piece that `x` lies on, of each choice that has a value there.
    fn standing(&mut self, x: &[f64]) -> Piece;

    /// Holds these choices, and lets all others follow the point. Each wall becomes a row after the inequalities,
    /// which is at most 0 within the piece.
    fn hold(&mut self, piece: &Piece) -> Vec<Wall>;

    /// Changes to the piece beyond a wall.
    fn cross(&self, piece: &mut Piece, wall: Wall);

    /// The walls that these rows depend on, among those that are `tied`. Every choice with a value is held.
    fn bearing(&self, rows: &[usize], tied: &dyn Fn(Wall) -> bool) -> Vec<Wall>;

    /// Fails if a choice's pieces do not meet at the wall that `x` is on.
    fn expect_no_jump(&mut self, x: &[f64], choice: usize) -> Result<(), Error>;
}
