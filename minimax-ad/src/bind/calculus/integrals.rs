//! `integral`, as a Gauss sum on the panels that the solver has for it. Its weights are positive, so it keeps convexity.

use super::quadrature::{Found, Sums, gauss, refine};
use crate::bind::{Builder, Load};
use crate::graph::expr::Expr;
use crate::record::operation::Unfollowed;
use crate::value::{Value, invalid};
use minimax_core::support::Number;
use minimax_core::{Error, Functions};
use minimax_functions::Function;

/// The first so many integrals of a binding are searched from this many panels, which puts about a thousand nodes on
/// each. The others, as those at the samples of an interval, start from the third number.
const SEARCHED: [usize; 3] = [64, 64, 8];
/// The panels at the ends are first halved this often, and on an infinite interval, which has no scale, this often.
const DEPTHS: [i32; 2] = [4, 32];
/// The rounding error of an integrand, beside the parts that it is made from.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

type Integrand<'i> = &'i dyn Fn(Expr) -> Result<Value, Error>;

/// The way along an interval. An infinite one is stretched from a finite end, or from 0.
#[derive(Clone, Copy)]
struct Way {
    start: Expr,
    /// A factor of the whole integral.
    width: Expr,
    is_infinite: [bool; 2],
}

impl Way {
    /// How many widths a share is from the start, and the slope of that.
    fn at(self, share: f64) -> (f64, f64) {
        let beyond = |share: f64, rest: f64| (share / rest, rest.powi(-2));
        let (up, down) = (beyond(share, 1.0 - share), beyond(1.0 - share, share));
        match self.is_infinite {
            [false, false] => (share, 1.0),
            [false, true] => up,
            [true, false] => (-down.0, down.1),
            [true, true] => (up.0 - down.0, up.1 + down.1),
        }
    }
}

impl Builder<'_> {
    /// `key` is its place in the model, with the turns of the loops around it that stay the same in every binding.
    pub fn integral(
        &self,
        key: &[u64],
        ends: [Expr; 2],
        integrand: Integrand,
        text: &'static str,
    ) -> Result<Value, Error> {
        let way = self.way(ends, text)?;
        let given = self.binding.panels.get(key);
        let mut panels = given.map_or(vec![0.0, 1.0], Vec::clone);
        if self.is_tracing() {
            let sample = integrand(self.position(way, 0.5)?.0)?;
            // A proof or a slope of the sum would not be one of the integral.
            if !(sample.is_data() && way.start.is_constant() && way.width.is_constant()) {
                let unknown =
                    self.expr_of(self.unfollowed(Unfollowed::Builtin(Function::Integral)));
                return Ok(sample.with_parts(&mut std::iter::repeat(unknown)));
            }
        }
        self.state.borrow_mut().layout.has_integrals = true;
        if self.binding.measuring.is_some() {
            panels = self.measured(key, panels, way, integrand, text)?;
        }
        let (mut shape, mut columns, mut weights) =
            (Value::real(0.0), Vec::<Vec<Expr>>::new(), Vec::new());
        let nodes = panels.windows(2).flat_map(|pair| gauss((pair[0], pair[1])));
        for (share, weight) in self.turns(nodes, 8.0 * panels.len() as f64, Load::Parts)? {
            let (at, slope) = self.position(way, share)?;
            shape = integrand(at)?;
            let parts = Vec::from_iter(shape.parts());
            columns.resize_with(columns.len().max(parts.len()), Vec::new);
            columns.iter_mut().zip(parts).for_each(|(column, part)| column.push(part));
            weights.push(weight * slope);
        }
        if columns.iter().any(|column| column.len() != weights.len()) {
            return Err(changes_shape(text));
        }
        let total =
            |column: Vec<Expr>| self.times(self.weighted(&weights, column.into_iter())?, way.width);
        Ok(shape.with_parts(
            &mut columns.into_iter().map(total).collect::<Result<Vec<_>, _>>()?.into_iter(),
        ))
    }

    fn way(&self, ends: [Expr; 2], text: &str) -> Result<Way, Error> {
        let is_infinite = ends.map(|end| end.is_constant() && end.offset.is_infinite());
        let [lo, hi] = ends
            .map(|end| if self.is_tracing() { end } else { self.state.borrow_mut().standing(end) });
        let is_backwards =
            (is_infinite[0] && lo.offset > 0.0) || (is_infinite[1] && hi.offset < 0.0);
        if is_backwards || lo.offset.is_nan() || hi.offset.is_nan() {
            return Err(invalid!("the interval of `{text}` holds no number; check its ends"));
        }
        let (start, width) = match is_infinite {
            [false, false] => (lo, self.plus(hi, self.negative(lo))),
            [false, true] => (lo, Expr::constant(1.0)),
            [true, false] => (hi, Expr::constant(1.0)),
            [true, true] => (Expr::constant(0.0), Expr::constant(1.0)),
        };
        Ok(Way { start, width, is_infinite })
    }

    fn position(&self, way: Way, share: f64) -> Result<(Expr, f64), Error> {
        let (widths, slope) = way.at(share);
        Ok((self.plus(way.start, self.times(way.width, Expr::constant(widths))?), slope))
    }

    /// The panels that it needs at the start, which the layout keeps.
    fn measured(
        &self,
        key: &[u64],
        given: Vec<f64>,
        way: Way,
        integrand: Integrand,
        text: &str,
    ) -> Result<Vec<f64>, Error> {
        let (count, known) = {
            let state = &mut *self.state.borrow_mut();
            state.integrals += 1;
            (state.integrals, state.layout.panels.get(key).cloned())
        };
        let (given, tolerances) =
            (known.unwrap_or(given), self.binding.measuring.unwrap_or_default());
        let first = (
            SEARCHED[1 + usize::from(count > SEARCHED[0])],
            DEPTHS[usize::from(way.is_infinite.contains(&true))],
        );
        let was_forgiving = self.is_forgiving.replace(true);
        let found =
            refine(&|lists| self.sums(lists, way, integrand, text), &given, first, tolerances);
        self.is_forgiving.set(was_forgiving);
        let panels = match found? {
            Found::Panels(panels) => panels,
            Found::Undefined => {
                self.state
                    .borrow_mut()
                    .layout
                    .unsettled
                    .get_or_insert(format!("`{text}` has no value all over its interval"));
                given
            }
            Found::Diverges(share) => {
                let at = self.values_at_start(&[self.position(way, share)?.0], false)[0];
                let message = format!("`{text}` does not converge near {:.4}", Number(at));
                self.state.borrow_mut().layout.unsettled.get_or_insert(message);
                given
            }
        };
        self.state.borrow_mut().layout.panels.insert(key.to_vec(), panels.clone());
        Ok(panels)
    }

    /// Sums of the integrand at the start.
    fn sums(
        &self,
        lists: &[Vec<(f64, f64)>],
        way: Way,
        integrand: Integrand,
        text: &str,
    ) -> Result<Vec<Sums>, Error> {
        let (mut all, mut weights, mut width) = (Vec::new(), Vec::new(), None);
        for &(share, weight) in lists.iter().flatten() {
            self.charge(0.0, Load::Steps)?;
            let (at, slope) = self.position(way, share)?;
            let own = Vec::from_iter(integrand(at)?.parts());
            if *width.get_or_insert(own.len()) != own.len() {
                return Err(changes_shape(text));
            }
            all.extend(own);
            weights.push(weight * slope);
        }
        let all = self.smooth(&all)?;
        let (mut graph, unknowns) = self.state.borrow().tape.extract(&all);
        let x = self.start_of(&unknowns, false);
        let (mut values, width) = (vec![0.0; all.len()], width.unwrap_or(0));
        graph.values(&x, &mut values);
        let (errors, mut node) = (graph.errors(&x, ROUNDING), 0);
        let sums = |list: &Vec<(f64, f64)>| {
            let mut sums = vec![[0.0; 3]; width];
            for _ in list {
                for (k, sums) in sums.iter_mut().enumerate() {
                    let (value, error) = (values[node * width + k], errors[node * width + k]);
                    let parts = [value, value.abs(), if error.is_finite() { error } else { 0.0 }];
                    sums.iter_mut().zip(parts).for_each(|(sum, part)| *sum += weights[node] * part);
                }
                node += 1;
            }
            sums
        };
        Ok(lists.iter().map(sums).collect())
    }
}

fn changes_shape(text: &str) -> Error {
    invalid!(
        "the formula of `{text}` changes its shape along the interval, or is complex only in a part of it"
    )
}
