//! The intervals of one term or row, which make a box, and the samples taken of it.

use super::loops::Loop;
use super::{Builder, Load, Rows, State};
use crate::data::table::Spread;
use crate::data::whole::expect_whole;
use crate::graph::expr::Expr;
use minimax_core::Error;
use minimax_core::support::{Axes, Band, MOST_DIMENSIONS, Number, Stencil};

/// A box that is being described.
pub struct Region<'b, 'a> {
    pub(super) builder: &'b Builder<'a>,
    pub(super) ends: Vec<(f64, f64)>,
    axes: Vec<Axes>,
}

/// A point of a box.
#[derive(Clone, Copy, Debug)]
pub struct Position<T> {
    coordinates: [T; MOST_DIMENSIONS],
    /// Where each interval's coordinates start.
    starts: [usize; MOST_DIMENSIONS + 1],
}

impl<T: Copy> Position<T> {
    /// The variable of the interval with this number.
    #[inline]
    pub fn number(&self, interval: usize) -> T {
        self.coordinates[self.starts[interval]]
    }

    /// The same for a vector of intervals.
    pub fn vector(&self, interval: usize) -> Vec<T> {
        self.coordinates[self.starts[interval]..self.starts[interval + 1]].to_vec()
    }
}

impl<'a> Builder<'a> {
    /// Starts a box.
    pub fn region(&self) -> Region<'_, 'a> {
        Region { builder: self, ends: Vec::new(), axes: Vec::new() }
    }
}

impl<'b, 'a> Region<'b, 'a> {
    /// Adds the interval that is the loop at this position, or a vector of `size` of them.
    pub fn interval(
        mut self,
        position: usize,
        size: Option<f64>,
        ends: [Spread; 2],
    ) -> Result<Self, Error> {
        let count =
            size.map_or(Ok(1.0), |size| expect_whole(size, "the size of a vector of intervals"))?;
        if count < 1.0 {
            return Err(Error::invalid_model(format!(
                "a vector of intervals has size {count}, and it needs at least 1"
            )));
        }
        let (first, total) = (self.ends.len(), self.ends.len() as f64 + count);
        if total > MOST_DIMENSIONS as f64 {
            return Err(Error::too_large(format!(
                "the intervals make a box of {total} dimensions, and the most is {MOST_DIMENSIONS}; fix the parameters that matter least, or loop over a list of cases"
            )));
        }
        for k in 0..count as usize {
            let end = |spread: &Spread| match spread {
                Spread::One(value) | Spread::Pair([value, _]) => Ok(*value),
                Spread::Each(values) if values.len() as f64 == count => Ok(values[k]),
                Spread::Each(values) => Err(Error::invalid_model(format!(
                    "an end has {} values for {count} intervals; give one number, or one for each",
                    values.len()
                ))),
            };
            let (lo, hi) = (end(&ends[0])?, end(&ends[1])?);
            if !(lo <= hi && lo < f64::INFINITY && hi > f64::NEG_INFINITY) {
                let fault = if lo > hi {
                    "runs backwards; the lower end comes first"
                } else {
                    "holds no number; check its ends"
                };
                return Err(Error::invalid_model(format!(
                    "`interval({}, {})` {fault}",
                    Number(lo),
                    Number(hi)
                )));
            }
            self.ends.push((lo, hi));
        }
        self.axes.push(Axes {
            position,
            coordinates: first..self.ends.len(),
            is_vector: size.is_some(),
        });
        Ok(self)
    }

    pub(super) fn position<T: Copy>(&self, coordinates: &[T]) -> Position<T> {
        let start =
            |k: usize| self.axes.get(k).map_or(self.ends.len(), |axes| axes.coordinates.start);
        let coordinate = |k: usize| coordinates[k.min(coordinates.len() - 1)];
        Position {
            coordinates: std::array::from_fn(coordinate),
            starts: std::array::from_fn(start),
        }
    }

    /// The points at which the solver wants the term or row.
    pub fn samples(self) -> Loop<'b, 'a, Samples<'b, 'a>> {
        let builder = self.builder;
        let family = builder.state.borrow_mut().layout.names.set_axes(&self.axes)?;
        let number = builder.state.borrow().layout.bands.len();
        builder.check_budget(builder.binding.sampling.least_count() as f64, Load::Rows)?;
        let points = builder.binding.sampling.points(number, &self.ends);
        let count = points.len() / self.ends.len();
        let band = Band {
            family,
            ends: self.ends.clone(),
            points,
            first_items: Vec::with_capacity(count + 1),
        };
        builder.state.borrow_mut().layout.bands.push(band);
        builder.turns(Samples { region: self, blend: None }, count as f64, Load::Rows)
    }
}

/// Tells the builder which sample the items that follow belong to.
pub struct Samples<'b, 'a> {
    region: Region<'b, 'a>,
    blend: Option<Blend>,
}

/// A sample beside a 0/0, which is interpolated from the points of a stencil.
struct Blend {
    stencil: Stencil,
    /// The terms, inequalities and items that there were before each of its points.
    marks: Vec<[usize; 3]>,
}

impl Iterator for Samples<'_, '_> {
    type Item = Position<f64>;

    fn next(&mut self) -> Option<Self::Item> {
        let Region { builder, ends, .. } = &self.region;
        let state = &mut *builder.state.borrow_mut();
        loop {
            if let Some(blend) = &mut self.blend {
                blend.marks.push([
                    state.terms.exprs.len(),
                    state.inequalities.exprs.len(),
                    state.layout.names.items,
                ]);
                match blend.stencil.get(blend.marks.len() - 1) {
                    Some((point, _)) => return Some(self.region.position(point)),
                    None => state.interpolate(&self.blend.take()?),
                }
            }
            let (number, layout) = (state.layout.bands.len() - 1, &mut state.layout);
            let (band, family) = (&mut layout.bands[number], layout.names.families.last()?);
            let point = band.points.chunks(ends.len()).nth(band.first_items.len());
            band.first_items.push(layout.names.items);
            builder.is_forgiving.set(point.is_some() && builder.binding.is_forgiving);
            family.write_position(point?, &mut state.index);
            match builder.binding.sampling.stencil(number, point?) {
                Some(stencil) => self.blend = Some(Blend { stencil, marks: Vec::new() }),
                None => return Some(self.region.position(point?)),
            }
        }
    }
}

impl State<'_> {
    /// Replaces the rows at a stencil's points by their weighted sums.
    fn interpolate(&mut self, Blend { stencil, marks }: &Blend) {
        if stencil.len() == 1 {
            return;
        }
        for kind in 0..2 {
            let (first, count) = (marks[0][kind], marks[1][kind] - marks[0][kind]);
            let is_alike = marks.windows(2).all(|pair| pair[1][kind] - pair[0][kind] == count);
            let mut rows: Rows = std::mem::take([&mut self.terms, &mut self.inequalities][kind]);
            for row in first..first + count {
                let (first_part, first_kink) = (self.parts.len(), self.operands.len());
                let mut constant = if is_alike { 0.0 } else { f64::NAN };
                for (k, (_, weight)) in stencil.iter().enumerate().filter(|_| is_alike) {
                    let part: Expr = rows.exprs[row + k * count].times(*weight);
                    constant += part.offset;
                    self.add_part(part);
                }
                rows.exprs[row] = self.finish_sum(first_part, first_kink).plus(constant);
            }
            rows.exprs.truncate(first + count);
            rows.items.truncate(first + count);
            rows.sides.truncate(first + count);
            *[&mut self.terms, &mut self.inequalities][kind] = rows;
        }
        self.layout.names.truncate(marks[1][2]);
    }
}
