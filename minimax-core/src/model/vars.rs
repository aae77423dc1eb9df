//! Between the flat vector of unknowns and the user's struct.

use super::block::{Block, Domain};
use super::layout::Layout;
use crate::error::Error;
use crate::format::list;
use nalgebra::Complex;

/// The unknowns of a problem by name. Implemented by `minimax!`, and for `Vec<f64>`.
pub trait Vars: Sized {
    #[doc(hidden)]
    fn read(reader: &mut Reader) -> Self;

    #[doc(hidden)]
    fn write(&self, writer: &mut Writer) {
        let _ = writer;
    }
}

/// Values for all the unknowns of a problem whose [`Vars`] are `V`: those themselves, or a slice, an array or a
/// `Vec` in the order of [`Solution::x`](crate::Solution::x).
pub trait Design<V> {
    #[doc(hidden)]
    fn write_design(&self, writer: &mut Writer);
}

impl<V> Design<V> for [f64] {
    fn write_design(&self, writer: &mut Writer) {
        writer.x.extend(self);
    }
}

impl<V, const N: usize> Design<V> for [f64; N] {
    fn write_design(&self, writer: &mut Writer) {
        writer.x.extend(self);
    }
}

impl<V> Design<V> for Vec<f64> {
    fn write_design(&self, writer: &mut Writer) {
        writer.x.extend(self);
    }
}

impl<V, D: Design<V> + ?Sized> Design<V> for &D {
    fn write_design(&self, writer: &mut Writer) {
        D::write_design(self, writer);
    }
}

/// Takes in the unknowns one declaration at a time, or else all at once.
#[derive(Clone, Debug, Default)]
pub struct Writer {
    pub(crate) x: Vec<f64>,
    /// For each declaration: its name, and the depth and length of each of its vectors.
    fields: Vec<(&'static str, Vec<(usize, usize)>)>,
    /// An element of a symmetric or Hermitian matrix that is not.
    unsymmetric: Option<String>,
}

impl Writer {
    /// Adds the next declaration's values.
    pub fn field<T: Nested>(&mut self, name: &'static str, value: &T) {
        let mut lengths = Vec::new();
        value.flatten(0, &mut self.x, &mut lengths);
        self.fields.push((name, lengths));
    }

    /// Adds those of a symmetric or Hermitian one, each once.
    pub fn mirrored<T: Nested>(&mut self, name: &'static str, value: &T, is_complex: bool) {
        let (mut values, mut lengths) = (Vec::new(), Vec::new());
        value.flatten(0, &mut values, &mut lengths);
        let first_at = |depth: usize| lengths.iter().find(|one| one.0 == depth).map(|one| one.1);
        let shape: Vec<usize> = (0..).map_while(first_at).collect();
        let domain = if is_complex { Domain::Hermitian } else { Domain::Symmetric };
        let is_square = matches!(shape[..], [.., rows, columns] if rows == columns);
        let block = Block { name, shape, first: 0, domain };
        if is_square && values.len() == block.full_len() {
            match block.free_numbers(&values) {
                Ok(free) => self.x.extend(free),
                Err(element) => self.unsymmetric = Some(element),
            }
        }
        self.fields.push((name, lengths));
    }

    /// Fails unless it is a finite number for each unknown. `what` it is comes into the message.
    pub(crate) fn expect_fit(&self, layout: &Layout, what: &str) -> Result<(), Error> {
        if let Some(element) = &self.unsymmetric {
            return Err(Error::invalid_option(format!(
                "in the {what}, `{element}` does not agree with its mirror image"
            )));
        }
        for ((name, lengths), block) in self.fields.iter().zip(&layout.blocks) {
            let is_wrong =
                |&&(depth, length): &&(usize, usize)| block.shape.get(depth) != Some(&length);
            if let Some((_, length)) = lengths.iter().find(is_wrong).filter(|_| *name == block.name)
            {
                let sizes: String = block.shape.iter().map(|size| format!("[{size}]")).collect();
                return Err(Error::invalid_option(format!(
                    "in the {what}, `{name}` has a vector of length {length}, and the problem declares `{name}{sizes}`"
                )));
            }
        }
        let names = || self.fields.iter().map(|field| field.0);
        if !self.fields.is_empty() && !names().eq(layout.blocks.iter().map(|block| block.name)) {
            let names = list(names().map(|name| format!("`{name}`")), 8);
            return Err(Error::invalid_option(format!(
                "the {what} has the unknowns {names}, which are not those of the problem"
            )));
        }
        let (given, visible) = (self.x.len(), layout.visible());
        if given != visible {
            return Err(Error::invalid_option(format!(
                "the {what} has {given} values, and the problem has {visible} unknowns"
            )));
        }
        let Some(j) = self.x.iter().position(|value| !value.is_finite()) else { return Ok(()) };
        let name = layout.unknown_name(j).unwrap_or_default();
        Err(Error::invalid_option(format!(
            "the {what} of `{name}` is {}; give a finite number",
            self.x[j]
        )))
    }
}

impl From<&[f64]> for Writer {
    fn from(x: &[f64]) -> Self {
        Self { x: x.to_vec(), ..Self::default() }
    }
}

impl Vars for Vec<f64> {
    fn read(reader: &mut Reader) -> Self {
        reader.x.to_vec()
    }

    fn write(&self, writer: &mut Writer) {
        writer.x.extend(self);
    }
}

/// Hands out the unknowns one declaration at a time.
#[derive(Debug)]
pub struct Reader<'a> {
    pub(crate) x: &'a [f64],
    pub(crate) blocks: std::slice::Iter<'a, Block>,
    /// The same for the `pub let`s, which follow.
    pub(crate) values: &'a [f64],
    pub(crate) published: std::slice::Iter<'a, Block>,
}

impl Reader<'_> {
    /// The next declaration's values.
    pub fn field<T: Nested>(&mut self) -> T {
        let next = self.blocks.next().map(|block| (block, self.x));
        let (block, all) = next
            .or_else(|| Some((self.published.next()?, self.values)))
            .expect("a block for each field");
        T::nest(&block.values(all), &block.shape)
    }
}

/// A number, or `Vec`s of them to any depth.
pub trait Nested {
    /// Cuts values given row by row into the shape.
    fn nest(values: &[f64], shape: &[usize]) -> Self;

    /// The other way round, noting the depth and length of each vector.
    fn flatten(&self, depth: usize, values: &mut Vec<f64>, lengths: &mut Vec<(usize, usize)>);
}

impl Nested for f64 {
    fn nest(values: &[f64], _: &[usize]) -> Self {
        values[0]
    }

    fn flatten(&self, _: usize, values: &mut Vec<f64>, _: &mut Vec<(usize, usize)>) {
        values.push(*self);
    }
}

impl Nested for i64 {
    fn nest(values: &[f64], _: &[usize]) -> Self {
        values[0] as i64
    }

    fn flatten(&self, _: usize, values: &mut Vec<f64>, _: &mut Vec<(usize, usize)>) {
        values.push(*self as f64);
    }
}

impl Nested for Complex<f64> {
    fn nest(values: &[f64], _: &[usize]) -> Self {
        Self::new(values[0], values[1])
    }

    fn flatten(&self, _: usize, values: &mut Vec<f64>, _: &mut Vec<(usize, usize)>) {
        values.extend([self.re, self.im]);
    }
}

impl<T: Nested> Nested for Vec<T> {
    fn nest(values: &[f64], shape: &[usize]) -> Self {
        let stride = values.len().checked_div(shape[0]).unwrap_or(0);
        (0..shape[0]).map(|i| T::nest(&values[i * stride..][..stride], &shape[1..])).collect()
    }

    fn flatten(&self, depth: usize, values: &mut Vec<f64>, lengths: &mut Vec<(usize, usize)>) {
        lengths.push((depth, self.len()));
        self.iter().for_each(|item| item.flatten(depth + 1, values, lengths));
    }
}
