//! Declaring unknowns and indexing them.

use super::{Builder, State};
use crate::data::table::Spread;
use crate::data::whole::{expect_whole, out_of_range, within};
use crate::graph::expr::Expr;
use crate::value::{Scalar, Shape, Value};
use minimax_core::support::{Block, Domain, Number, mirrored};
use minimax_core::{Error, Limits};

/// A declared unknown with `R` indices.
#[derive(Clone, Copy, Debug)]
pub struct Unknowns<const R: usize> {
    name: &'static str,
    first: usize,
    shape: [usize; R],
    is_complex: bool,
    /// The order of its matrices if they are symmetric or Hermitian, and otherwise 0.
    mirror: usize,
}

impl<const R: usize> Unknowns<R> {
    /// The offset of the part with these leading indices, in units of its own size.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn offset(&self, indices: &[f64]) -> Result<usize, Error> {
        let mut offset = 0;
        for (depth, (&index, &size)) in indices.iter().zip(&self.shape).enumerate() {
            let Some(position) = within(index, size) else {
                return Err(self.misplaced(indices, depth));
            };
            offset = offset * size + position;
        }
        Ok(offset)
    }

    #[cold]
    fn misplaced(&self, indices: &[f64], depth: usize) -> Error {
        let name = indices[..depth]
            .iter()
            .fold(self.name.to_string(), |name, index| format!("{name}[{index}]"));
        out_of_range(indices[depth], self.shape[depth], &name)
    }

    /// One element.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn at(&self, indices: [f64; R]) -> Result<Expr, Error> {
        Ok(self.element(self.offset(&indices)?))
    }

    /// The element at an offset that is known to be in range.
    #[inline]
    pub fn element(&self, offset: usize) -> Expr {
        let offset =
            if R < 2 || self.mirror == 0 { offset } else { mirrored(offset, self.mirror, false).0 };
        Expr::of_node((self.first + offset) as u32)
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
        domain: &Domain,
    ) -> Result<Unknowns<R>, Error> {
        let is_complex = domain.is_complex();
        let first = self.check_sizes(&sizes, 1.0 + f64::from(is_complex))?;
        let mirror = match sizes[..] {
            [.., rows, columns] if domain.is_mirrored() && rows != columns => {
                return Err(Error::invalid_model(format!(
                    "`{name}` is {rows} by {columns}, and a symmetric or Hermitian matrix is square"
                )));
            }
            [.., order] if domain.is_mirrored() => order as usize,
            _ => 0,
        };
        Ok(Unknowns { name, first, shape: sizes.map(|size| size as usize), is_complex, mirror })
    }

    /// The part of an unknown with these leading indices.
    #[inline]
    pub fn unknowns<const R: usize>(
        &self,
        unknowns: &Unknowns<R>,
        indices: &[f64],
    ) -> Result<Value, Error> {
        let (offset, sizes) = (unknowns.offset(indices)?, &unknowns.shape[indices.len()..]);
        if sizes.is_empty() {
            return Ok(self.scalar(unknowns, offset).into());
        }
        self.charge(2.0 * sizes.iter().product::<usize>() as f64, super::Load::Parts)?;
        Ok(self.block(&|k| self.scalar(unknowns, k), offset, sizes))
    }

    #[inline]
    fn scalar<const R: usize>(&self, unknowns: &Unknowns<R>, offset: usize) -> Scalar {
        let unknown = |j: usize| {
            let expr = Expr::of_node((unknowns.first + j) as u32);
            if self.is_tracing() { self.expr_of(self.symbol(expr)) } else { expr }
        };
        let (first, sign) = match unknowns.mirror {
            0 => (offset * (1 + usize::from(unknowns.is_complex)), 1.0),
            order => mirrored(offset, order, unknowns.is_complex),
        };
        let im = || match sign {
            0.0 => Expr::constant(0.0),
            1.0 => unknown(first + 1),
            _ => self.negative(unknown(first + 1)),
        };
        Scalar { re: unknown(first), im: unknowns.is_complex.then(im) }
    }

    /// `offset` is in units of the part's own size.
    fn block(&self, scalar: &impl Fn(usize) -> Scalar, offset: usize, sizes: &[usize]) -> Value {
        let shape = match *sizes {
            [count] => Shape::Vector(count),
            [rows, columns] => Shape::Matrix(rows, columns),
            _ => {
                let part = |k: usize| self.block(scalar, offset * sizes[0] + k, &sizes[1..]);
                return Value::stack((0..sizes[0]).map(part).collect());
            }
        };
        Value::array(
            shape,
            (0..shape.count()).map(|k| scalar(offset * shape.count() + k)).collect(),
        )
    }

    fn check_sizes(&self, sizes: &[f64], width: f64) -> Result<usize, Error> {
        for &size in sizes {
            if expect_whole(size, "a size")? < 0.0 {
                return Err(Error::invalid_model(format!(
                    "a size is {size}, and it cannot be negative"
                )));
            }
        }
        let first = self.state.borrow().start.len();
        let count = first as f64
            + width * sizes.iter().product::<f64>().max(sizes.iter().fold(0.0, |a, &b| b.max(a)));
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
        domain: Domain,
    ) -> Result<(), Error> {
        self.state.borrow_mut().declare(
            unknowns.name,
            &unknowns.shape,
            [lower, upper, start],
            domain,
        )
    }

    /// The domain of an unknown that is one of these values, written as `text`.
    pub fn one_of(&self, mut values: Vec<f64>, text: &str) -> Result<Domain, Error> {
        if let Some(&bad) = values.iter().find(|value| !value.is_finite()) {
            return Err(Error::invalid_model(format!(
                "`{text}` holds {}; every choice must be a finite number",
                Number(bad)
            )));
        }
        if values.is_empty() {
            return Err(Error::invalid_model(format!(
                "`{text}` is empty, so there is nothing to choose from"
            )));
        }
        values.sort_by(f64::total_cmp);
        values.dedup();
        Ok(Domain::OneOf(values))
    }
}

impl State<'_> {
    fn declare(
        &mut self,
        name: &'static str,
        shape: &[usize],
        spreads: [Spread; 3],
        domain: Domain,
    ) -> Result<(), Error> {
        if !self.layout.worst_cases.is_empty() {
            let message =
                "it follows a `let` with a worst case over an interval; declare the unknowns first";
            return Err(Error::invalid_model(message));
        }
        let width = 1 + usize::from(domain.is_complex());
        let (first, count) = (self.start.len(), width * shape.iter().product::<usize>());
        let targets = [
            ("lower bound", &mut self.lower),
            ("upper bound", &mut self.upper),
            ("start", &mut self.start),
        ];
        for ((what, target), spread) in targets.into_iter().zip(spreads) {
            match spread {
                Spread::One(value) => target.resize(first + count, value),
                Spread::Pair(pair) => target.extend(pair.into_iter().cycle().take(count)),
                Spread::Each(values) if values.len() == count => target.extend(values),
                Spread::Each(values) => {
                    let message = format!(
                        "the {what} has {} values, and `{name}` has {}; give one number, or one for each",
                        values.len() / width,
                        count / width
                    );
                    return Err(Error::invalid_model(message));
                }
            }
        }
        let block = Block { name, shape: shape.to_vec(), first, domain };
        if block.domain.is_mirrored() {
            self.keep_free_numbers(&block)?;
        }
        self.layout.blocks.push(block);
        Ok(())
    }

    /// Folds the newest bounds and start onto the upper halves of their matrices. Both bounds of a pair hold.
    fn keep_free_numbers(&mut self, block: &Block) -> Result<(), Error> {
        let start = block.free_numbers(&self.start.split_off(block.first)).map_err(|element| {
            Error::invalid_model(format!(
                "the start of `{element}` does not agree with that of its mirror image"
            ))
        })?;
        self.start.extend(start);
        for (bounds, sign) in [(&mut self.lower, 1.0), (&mut self.upper, -1.0)] {
            let full = bounds.split_off(block.first);
            bounds.resize(self.start.len(), sign * f64::NEG_INFINITY);
            for ((k, _), bound) in block.sources().zip(full) {
                let own = &mut bounds[block.first + k];
                *own = if sign * bound <= sign * *own { *own } else { bound };
            }
        }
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
