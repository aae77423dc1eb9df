//! The intervals of one term or row, which make a box, and the samples taken of it.

use super::counterpart::Dual;
use super::loops::Loop;
use super::{Builder, Load, Rows, State};
use crate::data::table::Spread;
use crate::data::whole::expect_whole;
use crate::graph::expr::Expr;
use crate::record::symbol::Symbol;
use crate::value::Value;
use crate::value::parts::{common_shape, expect_real};
use minimax_core::Error;
use minimax_core::support::{Axes, Band, MOST_DIMENSIONS, Number, Stencil};
use std::any::Any;
use std::rc::Rc;

/// A box that is being described.
pub struct Region<'b, 'a> {
    pub(super) builder: &'b Builder<'a>,
    pub(super) ends: Vec<(f64, f64)>,
    pub(super) is_cut: bool,
    frame: Rc<Frame>,
}

/// How the variables of the intervals come from a point's coordinates.
#[derive(Clone, Debug, Default)]
struct Frame {
    axes: Vec<Axes>,
    /// For each coordinate that is a share of the way between ends that move: their start and width.
    moving: Vec<Option<[Expr; 2]>>,
}

/// A point of a box.
#[derive(Clone, Debug)]
pub struct Position<T> {
    coordinates: Vec<T>,
    frame: Rc<Frame>,
    is_admitted: bool,
}

impl<T: Copy> Position<T> {
    /// The variable of the interval with this number.
    #[inline]
    pub fn number(&self, interval: usize) -> T {
        self.coordinates[self.frame.axes[interval].coordinates.start]
    }

    /// The same for a vector of intervals.
    pub fn vector(&self, interval: usize) -> Vec<T> {
        self.coordinates[self.frame.axes[interval].coordinates.clone()].to_vec()
    }

    /// Whether it counts whatever the conditions say.
    pub fn is_admitted(&self) -> bool {
        self.is_admitted
    }

    fn between_ends(
        &self,
        builder: &Builder,
        interval: usize,
        share: impl Fn(T) -> Expr,
    ) -> Result<Vec<Expr>, Error> {
        let variable = |axis: usize| {
            let [start, width] = self.frame.moving[axis].expect("its ends move");
            Ok(builder.plus(start, builder.times(width, share(self.coordinates[axis]))?))
        };
        self.frame.axes[interval].coordinates.clone().map(variable).collect()
    }
}

impl Position<f64> {
    /// The variables of an interval, or a vector of them, whose ends depend on unknowns.
    pub fn formulas(&self, builder: &Builder, interval: usize) -> Result<Vec<Expr>, Error> {
        self.between_ends(builder, interval, Expr::constant)
    }
}

impl Position<Symbol> {
    /// The same in the pass that records.
    pub fn formulas(&self, builder: &Builder, interval: usize) -> Result<Vec<Symbol>, Error> {
        let all = self.between_ends(builder, interval, |share| builder.expr_of(share))?;
        Ok(all.into_iter().map(|variable| builder.symbol_of(variable)).collect())
    }
}

impl<'a> Builder<'a> {
    /// Starts a box, which conditions may cut.
    pub fn region(&self, is_cut: bool) -> Region<'_, 'a> {
        Region { builder: self, ends: Vec::new(), is_cut, frame: Rc::default() }
    }
}

fn expect_ordered(lo: f64, hi: f64) -> Result<(f64, f64), Error> {
    let fault = match () {
        () if lo <= hi && lo < f64::INFINITY && hi > f64::NEG_INFINITY => return Ok((lo, hi)),
        () if lo > hi => "runs backwards; the lower end comes first",
        () => "holds no number; check its ends",
    };
    Err(Error::invalid_model(format!("`interval({}, {})` {fault}", Number(lo), Number(hi))))
}

fn too_few_ends(given: usize, count: usize) -> Error {
    Error::invalid_model(format!(
        "an end has {given} values for {count} intervals; give one number, or one for each"
    ))
}

impl<'b, 'a> Region<'b, 'a> {
    /// Makes room for the loop at this position, and returns how many intervals it has.
    fn add_axes(&mut self, position: usize, size: Option<f64>) -> Result<usize, Error> {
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
        let frame = Rc::make_mut(&mut self.frame);
        frame.axes.push(Axes {
            position,
            coordinates: first..total as usize,
            is_vector: size.is_some(),
        });
        frame.moving.resize(total as usize, None);
        Ok(count as usize)
    }

    /// Adds the interval that is the loop at this position, or a vector of `size` of them.
    pub fn interval(
        mut self,
        position: usize,
        size: Option<f64>,
        ends: [Spread; 2],
    ) -> Result<Self, Error> {
        let count = self.add_axes(position, size)?;
        for k in 0..count {
            let end = |spread: &Spread| match spread {
                Spread::One(value) | Spread::Pair([value, _]) => Ok(*value),
                Spread::Each(values) if values.len() == count => Ok(values[k]),
                Spread::Each(values) => Err(too_few_ends(values.len(), count)),
            };
            self.ends.push(expect_ordered(end(&ends[0])?, end(&ends[1])?)?);
        }
        Ok(self)
    }

    /// The same for ends that depend on unknowns. A coordinate is then a share of the way from one end to the
    /// other, or the distance from the only finite one. `text` is the row that keeps them in order.
    pub fn moving_interval(
        mut self,
        position: usize,
        size: Option<f64>,
        ends: [&Value; 2],
        text: &'static str,
    ) -> Result<Self, Error> {
        let (count, builder) = (self.add_axes(position, size)?, self.builder);
        if let Some(shape) = common_shape(ends, text)?.filter(|shape| shape.count() != count) {
            return Err(too_few_ends(shape.count(), count));
        }
        for k in 0..count {
            let [lo, hi] =
                [expect_real(ends[0].element(k), text)?, expect_real(ends[1].element(k), text)?];
            let [lo, hi] = [lo, hi].map(|end| builder.state.borrow_mut().standing(end));
            let reach = |end: Expr, far: f64| if end.is_constant() { end.offset } else { far };
            let within = expect_ordered(reach(lo, f64::NEG_INFINITY), reach(hi, f64::INFINITY))?;
            let (line, shares) =
                match [lo, hi].map(|end| end.is_constant() && end.offset.is_infinite()) {
                    _ if lo.is_constant() && hi.is_constant() => {
                        ([0.0, 1.0].map(Expr::constant), within)
                    }
                    [false, true] => ([lo, Expr::constant(1.0)], (0.0, f64::INFINITY)),
                    [true, false] => ([hi, Expr::constant(1.0)], (f64::NEG_INFINITY, 0.0)),
                    _ => {
                        let width = builder.plus(hi, builder.negative(lo));
                        let orders = &mut builder.state.borrow_mut().aside.orders;
                        orders.extend((!builder.is_tracing()).then(|| (text, width.times(-1.0))));
                        ([lo, width], (0.0, 1.0))
                    }
                };
            line.into_iter().try_for_each(|part| builder.expect_finite_expr(part))?;
            Rc::make_mut(&mut self.frame).moving[self.ends.len()] = Some(line);
            self.ends.push(shares);
        }
        Ok(self)
    }

    pub(super) fn position<T>(&self, coordinates: Vec<T>, is_admitted: bool) -> Position<T> {
        Position { coordinates, frame: Rc::clone(&self.frame), is_admitted }
    }

    /// The points at which the solver wants the term or row.
    pub fn samples(self) -> Loop<'b, 'a, Samples<'b, 'a>> {
        let (builder, sampling) = (self.builder, &self.builder.binding.sampling);
        builder.check_budget(sampling.least_count() as f64, Load::Rows)?;
        let mut state = builder.state.borrow_mut();
        let family = state.layout.names.set_axes(&self.frame.axes)?;
        let number =
            state.layout.bands.len() + if state.aside.is_open { sampling.first_inner() } else { 0 };
        let (points, known) = (sampling.points(number, &self.ends), &mut state.tape.watched);
        let watch = |(axis, line): (usize, &Option<[Expr; 2]>)| {
            known.extend((*line)?);
            Some((axis, known.len() - 2))
        };
        let count = points.len() / self.ends.len();
        let band = Band {
            family,
            ends: self.ends.clone(),
            points,
            first_items: Vec::with_capacity(count + 1),
            is_cut: self.is_cut,
            moving: self.frame.moving.iter().enumerate().filter_map(watch).collect(),
        };
        state.layout.bands.push(band);
        let first_inequality = state.inequalities.exprs.len();
        drop(state);
        builder.turns(
            Samples { region: self, number, first_inequality, blend: None },
            count as f64,
            Load::Rows,
        )
    }
}

/// Tells the builder which sample the items that follow belong to.
pub struct Samples<'b, 'a> {
    region: Region<'b, 'a>,
    number: usize,
    first_inequality: usize,
    blend: Option<Blend>,
}

/// A sample beside a 0/0, which is interpolated from the points of a stencil.
struct Blend {
    stencil: Stencil,
    /// The terms, inequalities and items that there were before each of its points.
    marks: Vec<[usize; 3]>,
}

impl Samples<'_, '_> {
    fn next_point(&mut self) -> Option<Position<f64>> {
        let (Region { builder, ends, .. }, number) = (&self.region, self.number);
        let (state, sampling) = (&mut *builder.state.borrow_mut(), &builder.binding.sampling);
        loop {
            if let Some(blend) = &mut self.blend {
                blend.marks.push([
                    state.terms.exprs.len(),
                    state.inequalities.exprs.len(),
                    state.layout.names.items,
                ]);
                match blend.stencil.get(blend.marks.len() - 1) {
                    Some((point, _)) => return Some(self.region.position(point.clone(), false)),
                    None => state.interpolate(&self.blend.take()?),
                }
            }
            let layout = &mut state.layout;
            let (band, family) = (layout.bands.last_mut()?, layout.names.families.last()?);
            let point = band.points.chunks(ends.len()).nth(band.first_items.len());
            band.first_items.push(layout.names.items);
            state.is_sampling = point.is_some();
            builder.is_forgiving.set(point.is_some() && builder.binding.is_forgiving);
            let point = point?;
            family.write_position(point, &mut state.index);
            match sampling.stencil(number, point) {
                Some(stencil) => self.blend = Some(Blend { stencil, marks: Vec::new() }),
                None => {
                    return Some(
                        self.region.position(point.to_vec(), sampling.admits(number, point)),
                    );
                }
            }
        }
    }

    fn add_counterpart(&self) -> Option<Result<(), Error>> {
        let builder = self.region.builder;
        let recipe: &dyn Any = &**builder.binding.sampling.counterpart(self.number)?;
        let items = match builder.state.borrow().layout.bands.last()?.first_items[..] {
            [first, end, ..] => first..end,
            _ => return None,
        };
        Some(builder.add_counterpart(recipe.downcast_ref::<Dual>()?, items, self.first_inequality))
    }
}

impl Iterator for Samples<'_, '_> {
    type Item = Position<f64>;

    fn next(&mut self) -> Option<Self::Item> {
        let point = self.next_point();
        if point.is_none()
            && let Some(Err(error)) = self.add_counterpart()
        {
            self.region.builder.budget.abort(error);
        }
        point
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
        self.drop_items(marks[1][2]);
    }
}
