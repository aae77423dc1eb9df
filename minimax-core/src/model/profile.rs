//! What a recorded formula can tell about a band that its samples cannot.

use super::functions::Binding;
use super::instance::Instance;
use super::program::Program;
use crate::error::Error;
use std::any::Any;
use std::panic::RefUnwindSafe;
use std::rc::Rc;
use std::sync::Arc;

/// The worst of a band's terms or rows, as a function of the unknowns `x` and the position `at`.
pub trait Profile {
    /// Why only its divisors are known, if that is so. Its height then has 1 for each part that is not.
    fn fault(&self) -> Option<String>;

    /// Its value.
    fn height(&self, x: &[f64], at: &[f64]) -> f64;

    /// Its value, with its derivatives in the position.
    fn derivatives(&self, x: &[f64], at: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64;

    /// The same three numbers at each of many points of a line.
    fn along(&self, x: &[f64], points: &[f64]) -> Vec<[f64; 3]>;

    /// Its derivatives without the Hessian.
    fn slopes(&self, x: &[f64], at: &[f64], gradient: &mut [f64]);

    /// How many factors it divides by that depend on the position.
    fn divisors(&self) -> usize;

    /// The value of one of them.
    fn divisor(&self, number: usize, x: &[f64], at: &[f64]) -> f64;

    /// Whether that depends on the unknowns too.
    fn has_unknowns(&self, divisor: usize) -> bool;

    /// Bounds it over a cell, by an expansion about a point in it or near it.
    fn enclose(&self, x: &[f64], cell: &[(f64, f64)], about: &[f64]) -> Enclosure;
}

/// Bounds that hold in exact arithmetic.
#[derive(Clone, Debug)]
pub struct Enclosure {
    /// No value in the cell is above this.
    pub upper: f64,
    /// The value at the point is between these.
    pub at_point: (f64, f64),
    /// How much of the bound each axis accounts for.
    pub shares: Vec<f64>,
}

/// What the record shows of one band.
pub struct Trace {
    /// The number of its family.
    pub family: usize,
    /// Its profile, or the reason that there is none.
    pub profile: Result<Rc<dyn Profile>, String>,
    /// Whether it depends on a worst case inside a formula, which it has at its present level.
    pub has_level: bool,
    /// If it has conditions, or too many dimensions to scan.
    pub set: Option<Rc<dyn SetRecord>>,
}

/// One of the conditions that cut a box.
pub struct Condition {
    /// It holds where this is at most 0, or for an equality where it is 0. It takes no unknowns.
    pub excess: Box<dyn Profile>,
    /// Whether it is an equality.
    pub is_equality: bool,
    /// Why no slope leads to its boundary, if that is so.
    pub roughness: Option<String>,
}

/// A piece that is to be maximised at one design. Its rise from a point of the set is the objective, since a row's
/// own value is 0 where it matters, and gives no scale to a tolerance.
#[derive(Clone, Copy, Debug)]
pub struct Aim<'a> {
    /// Its number.
    pub piece: usize,
    /// The band's unknowns.
    pub x: &'a [f64],
    /// The point.
    pub from: &'a [f64],
}

/// A band's set, and its formula as a maximum of pieces.
pub trait SetRecord {
    /// All of them must hold.
    fn conditions(&self) -> &[Condition];

    /// The negative of their largest excess.
    fn depth(&self) -> Box<dyn Profile>;

    /// There are none if the formula has a part that cannot be bound again.
    fn pieces(&self) -> usize;

    /// Their values.
    fn piece_heights(&self, x: &[f64], at: &[f64]) -> Vec<f64>;

    /// The model whose unknowns are the position and whose rows are the conditions. Without an aim its term is 0.
    fn model(&self, aim: Option<Aim>, binding: &Binding) -> Result<Instance<'static>, Error>;

    /// Whether the pieces are the formula at every design, and not only at the one that was recorded.
    fn is_general(&self) -> bool;

    /// The place of a piece's item among those of one sample.
    fn item_of(&self, piece: usize) -> usize;

    /// The model in so many of the band's unknowns whose terms are one piece at each of these points.
    fn at_points(
        &self,
        piece: usize,
        points: &[f64],
        unknowns: usize,
        binding: &Binding,
    ) -> Result<Instance<'static>, Error>;

    /// There is one if every piece is affine in the position. `set` is the program of the model with no piece.
    fn counterpart(&self, set: &Program) -> Option<Counterpart>;
}

/// Rows that hold if and only if a band's do at every point of its set, by duality.
/// Only the binder knows their type.
pub type Counterpart = Arc<dyn Recipe>;

/// What a [`Counterpart`] must be.
pub trait Recipe: Any + Send + Sync + RefUnwindSafe + std::fmt::Debug {}
