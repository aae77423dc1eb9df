//! What a recorded formula can tell about a band that its samples cannot.

use std::rc::Rc;

/// The worst of a band's terms or rows, as a function of the unknowns `x` and the position `at`.
pub trait Profile {
    /// Why only its divisors are known, if that is so. Its height then has 1 for each part that is not.
    fn fault(&self) -> Option<String>;

    /// Its value.
    fn height(&self, x: &[f64], at: &[f64]) -> f64;

    /// Its value, with its derivatives in the position.
    fn derivatives(&self, x: &[f64], at: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64;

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

/// A family's number, with the profile of its next band or the reason that there is none.
pub type Trace = (usize, Result<Rc<dyn Profile>, String>);
