//! A square matrix, real or complex, some of whose entries are a routine's arguments.
//!
//! A determinant and an eigenvalue are analytic in the entries. In the right bases their derivatives are sums of
//! products of a few entries of the matrix's change.

use super::routine::Bends;
use nalgebra::{Complex, DMatrix};

pub(crate) type Matrix = DMatrix<Complex<f64>>;

/// The derivatives of something complex in the arguments.
pub(super) type Slopes = Vec<Complex<f64>>;

pub(crate) struct Entries {
    /// Without the parts that are arguments.
    pub constants: Matrix,
    /// Each argument's row and column, and whether it is the imaginary part.
    pub places: Vec<(usize, usize, bool)>,
    pub is_complex: bool,
}

impl Entries {
    pub(super) fn order(&self) -> usize {
        self.constants.nrows()
    }

    pub(super) fn at(&self, arguments: &[f64]) -> Matrix {
        let mut matrix = self.constants.clone();
        for (&(i, j, is_imaginary), &value) in self.places.iter().zip(arguments) {
            let entry = &mut matrix[(i, j)];
            *(if is_imaginary { &mut entry.im } else { &mut entry.re }) = value;
        }
        matrix
    }

    /// The derivatives of one entry of `left * matrix * right`.
    pub(super) fn slopes(&self, [left, right]: &[Matrix; 2], row: usize, column: usize) -> Slopes {
        let slope = |&(i, j, is_imaginary): &(usize, usize, bool)| {
            let slope = left[(row, i)] * right[(j, column)];
            if is_imaginary { slope * Complex::I } else { slope }
        };
        self.places.iter().map(slope).collect()
    }
}

/// Adds the real part of `factor * (a bᵀ + b aᵀ) / 2`.
pub(super) fn add_product(factor: Complex<f64>, a: &Slopes, b: &Slopes, out: &mut dyn Bends) {
    for (sign, part) in [(1.0, (|z| z.re) as fn(Complex<f64>) -> f64), (-1.0, |z| z.im)] {
        let first: Vec<f64> = a.iter().map(|&slope| part(factor * slope)).collect();
        let second: Vec<f64> = b.iter().copied().map(part).collect();
        if [&first, &second].iter().all(|one| one.iter().any(|&slope| slope != 0.0)) {
            out.product(sign, &first, &second);
        }
    }
}

/// The power of two that brings a size to about 1.
pub(super) fn unit(size: f64) -> f64 {
    if size.is_normal() { (-size.log2().round()).exp2() } else { 1.0 }
}
