//! From the flat vector of unknowns to the user's struct.

use super::block::Block;
use nalgebra::Complex;

/// The unknowns of a problem by name. Implemented by `minimax!`, and for `Vec<f64>`.
pub trait Vars: Sized {
    #[doc(hidden)]
    fn read(reader: &mut Reader) -> Self;
}

impl Vars for Vec<f64> {
    fn read(reader: &mut Reader) -> Self {
        reader.x.to_vec()
    }
}

/// Hands out the unknowns one declaration at a time.
#[derive(Debug)]
pub struct Reader<'a> {
    pub(crate) x: &'a [f64],
    pub(crate) blocks: std::slice::Iter<'a, Block>,
}

impl Reader<'_> {
    /// The next declaration's values.
    pub fn field<T: Nested>(&mut self) -> T {
        let block = self.blocks.next().expect("a block for each field");
        T::nest(&self.x[block.first..][..block.len()], &block.shape)
    }
}

/// A number, or `Vec`s of them to any depth.
pub trait Nested {
    /// Cuts values given row by row into the shape.
    fn nest(values: &[f64], shape: &[usize]) -> Self;
}

impl Nested for f64 {
    fn nest(values: &[f64], _: &[usize]) -> Self {
        values[0]
    }
}

impl Nested for i64 {
    fn nest(values: &[f64], _: &[usize]) -> Self {
        values[0] as i64
    }
}

impl Nested for Complex<f64> {
    fn nest(values: &[f64], _: &[usize]) -> Self {
        Self::new(values[0], values[1])
    }
}

impl<T: Nested> Nested for Vec<T> {
    fn nest(values: &[f64], shape: &[usize]) -> Self {
        let stride = values.len().checked_div(shape[0]).unwrap_or(0);
        (0..shape[0]).map(|i| T::nest(&values[i * stride..][..stride], &shape[1..])).collect()
    }
}
