//! Declaring unknowns and indexing them.

use super::{Builder, State};
use crate::Expr;
use crate::data::whole::{expect_whole, position};
use minimax_core::support::Block;
use minimax_core::{Error, Limits};

/// A bound or a start.
#[derive(Debug)]
pub enum Spread {
    /// The same for every element.
    One(f64),
    /// One for each element, row by row.
    Each(Vec<f64>),
}

/// A declared unknown with `R` indices.
#[derive(Clone, Copy, Debug)]
pub struct Unknowns<const R: usize> {
    name: &'static str,
    first: usize,
    shape: [usize; R],
}

impl<const R: usize> Unknowns<R> {
    /// The offset of the part with these leading indices, in units of its own size.
    #[inline]
    fn offset(&self, indices: &[f64]) -> Result<usize, Error> {
        let mut offset = 0;
        for (depth, (&index, &size)) in indices.iter().zip(&self.shape).enumerate() {
            let name = || {
                indices[..depth]
                    .iter()
                    .fold(self.name.to_string(), |name, index| format!("{name}[{index}]"))
            };
            offset = offset * size + position(index, size, name)?;
        }
        Ok(offset)
    }

    /// One element.
    #[inline]
    pub fn at(&self, indices: [f64; R]) -> Result<Expr, Error> {
        Ok(self.element(self.offset(&indices)?))
    }

    /// The element at an offset that is known to be in range.
    #[inline]
    pub fn element(&self, offset: usize) -> Expr {
        Expr::of_node((self.first + offset) as u32)
    }

    /// All elements with these leading indices, row by row.
    pub fn part(&self, indices: &[f64]) -> Result<Vec<Expr>, Error> {
        let (offset, size) =
            (self.offset(indices)?, self.shape[indices.len()..].iter().product::<usize>());
        Ok((offset * size..(offset + 1) * size).map(|offset| self.element(offset)).collect())
    }

    /// The size along one index.
    pub fn size(&self, depth: usize) -> f64 {
        self.shape[depth] as f64
    }
}

impl Builder<'_> {
    /// Checks the sizes of a declaration, before its bounds and start are computed.
    pub fn shape<const R: usize>(
        &self,
        name: &'static str,
        sizes: [f64; R],
    ) -> Result<Unknowns<R>, Error> {
        let first = self.check_sizes(&sizes)?;
        Ok(Unknowns { name, first, shape: sizes.map(|size| size as usize) })
    }

    fn check_sizes(&self, sizes: &[f64]) -> Result<usize, Error> {
        for &size in sizes {
            if expect_whole(size, "a size")? < 0.0 {
                return Err(Error::invalid_model(format!(
                    "a size is {size}, and it cannot be negative"
                )));
            }
        }
        let first = self.state.borrow().start.len();
        let count = first as f64
            + sizes.iter().product::<f64>().max(sizes.iter().fold(0.0, |a, &b| b.max(a)));
        self.binding.limits.check_unknowns(count)?;
        self.binding.limits.check_memory(Limits::solver_bytes(count, 0.0))?;
        Ok(first)
    }

    /// Declares the unknowns.
    pub fn declare<const R: usize>(
        &self,
        unknowns: &Unknowns<R>,
        lower: Spread,
        upper: Spread,
        start: Spread,
    ) -> Result<(), Error> {
        self.state.borrow_mut().declare(unknowns.name, &unknowns.shape, [lower, upper, start])
    }
}

impl State<'_> {
    fn declare(
        &mut self,
        name: &'static str,
        shape: &[usize],
        spreads: [Spread; 3],
    ) -> Result<(), Error> {
        let (first, count) = (self.start.len(), shape.iter().product::<usize>());
        let targets = [
            ("lower bound", &mut self.lower),
            ("upper bound", &mut self.upper),
            ("start", &mut self.start),
        ];
        for ((what, target), spread) in targets.into_iter().zip(spreads) {
            match spread {
                Spread::One(value) => target.resize(first + count, value),
                Spread::Each(values) if values.len() == count => target.extend(values),
                Spread::Each(values) => {
                    let message = format!(
                        "the {what} has {} values, and `{name}` has {count}; give one number, or one for each",
                        values.len()
                    );
                    return Err(Error::invalid_model(message));
                }
            }
        }
        self.layout.blocks.push(Block { name, shape: shape.to_vec(), first });
        Ok(())
    }

    /// A free unknown that the user does not see.
    pub(super) fn add_unknown(&mut self, start: f64) -> Expr {
        self.start.push(start);
        self.lower.push(f64::NEG_INFINITY);
        self.upper.push(f64::INFINITY);
        Expr::of_node(self.start.len() as u32 - 1)
    }
}
