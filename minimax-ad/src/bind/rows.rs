//! Terms and rows.

use super::{Builder, Load, State};
use crate::graph::expr::Expr;
use crate::number::real::{Chain, Real};
use crate::record::symbol::Symbol;
use crate::value::parts::{common_shape, expect_real};
use crate::value::{Scalar, Shape, Value};
use minimax_core::Error;
use minimax_core::support::{Caption, Element, Inside, Side};

/// The side of a row that the user did not write, but that counts as theirs.
pub(super) const AT_MOST_ZERO: Option<Side> = Some(Side { sign: 1.0, limit: 0.0 });

/// What a family asks of its sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Demand {
    Least,
    AtMost,
    AtLeast,
    Equal,
    /// Two inequalities each, since over an interval there are more equalities than unknowns.
    EqualEverywhere,
}

impl Builder<'_> {
    /// Adds a term or row for each element of the sides, and each part of a complex equality.
    pub fn demand(&self, demand: Demand, sides: &[&Value], text: &str) -> Result<(), Error> {
        if sides.iter().any(|side| side.has_blocks()) {
            let whole =
                sides.iter().map(|side| side.assembled(text)).collect::<Result<Vec<_>, _>>()?;
            return self.demand(demand, &whole.iter().collect::<Vec<_>>(), text);
        }
        let shape = common_shape(sides.iter().copied(), text)?;
        let count = shape.map_or(1, Shape::count);
        self.charge(count as f64, Load::Rows)?;
        let is_complex = matches!(demand, Demand::Equal | Demand::EqualEverywhere)
            && (0..count).any(|k| sides.iter().any(|side| side.element(k).im.is_some()));
        let parts: &[_] = if is_complex { &[Some(0), Some(1)] } else { &[None] };
        for (k, &part) in (0..count).flat_map(|k| parts.iter().map(move |part| (k, part))) {
            let (rank, indices) = match shape {
                Some(Shape::Matrix(_, columns)) => (2, [k / columns, k % columns]),
                line => (usize::from(line.is_some()), [k, 0]),
            };
            let real = |scalar: Scalar| match part {
                None => expect_real(scalar, text),
                Some(part) => Ok([scalar.re, scalar.imaginary_part()][part]),
            };
            let mut exprs = [Expr::constant(0.0); 3];
            for (expr, side) in exprs.iter_mut().zip(sides) {
                *expr = real(side.element(k))?;
            }
            self.demand_one(demand, &exprs[..sides.len()], Element { indices, rank, part })?;
        }
        Ok(())
    }

    fn demand_one(&self, demand: Demand, sides: &[Expr], element: Element) -> Result<(), Error> {
        if self.is_tracing() {
            self.demand_of_symbols(
                demand,
                &sides.iter().map(|&side| self.symbol_of(side)).collect::<Vec<_>>(),
            );
        } else if !asks_nothing(demand, sides) {
            let mut state = self.state.borrow_mut();
            let State { layout, index, .. } = &mut *state;
            layout.names.push_element(index, element)?;
            drop(state);
            self.add_item(demand, sides)?;
        }
        Ok(())
    }

    /// The same for sides that are real numbers.
    pub fn demand_of(&self, demand: Demand, sides: &[Expr]) -> Result<(), Error> {
        if asks_nothing(demand, sides) {
            return Ok(());
        }
        {
            let state = &mut *self.state.borrow_mut();
            state.layout.names.push(&state.index);
        }
        self.add_item(demand, sides)
    }

    /// The same in the pass that records.
    pub fn demand_of_symbols(&self, demand: Demand, sides: &[Symbol]) {
        let constant = |side: &Symbol| {
            if side.is_constant() { Expr::constant(side.peek()) } else { Expr::of_node(0) }
        };
        let is_asked = |sides: &&[Symbol]| {
            !asks_nothing(demand, &sides.iter().map(constant).collect::<Vec<_>>())
        };
        let excesses = sides.windows(2).filter(is_asked).map(|pair| pair[0] - pair[1]);
        let pieces: Vec<Symbol> = match (demand, self.held_at(&self.state.borrow())) {
            _ if !is_asked(&sides) => return,
            (Demand::Least, held) => vec![held.map_or(sides[0], |(limit, _)| sides[0] - limit)],
            (Demand::AtMost, _) => excesses.collect(),
            (Demand::AtLeast, _) => excesses.map(|excess| -excess).collect(),
            _ => excesses.map(Real::abs).collect(),
        };
        self.pieces(&pieces);
    }

    fn add_item(&self, demand: Demand, sides: &[Expr]) -> Result<(), Error> {
        let mut pairs = sides.windows(2).filter(|pair| !asks_nothing(demand, pair));
        match demand {
            Demand::Least => self.add_term(sides[0]),
            Demand::AtMost => pairs.try_for_each(|pair| self.compare(pair[0], pair[1], 1.0)),
            Demand::AtLeast => pairs.try_for_each(|pair| self.compare(pair[0], pair[1], -1.0)),
            Demand::Equal => self.equal(sides[0], sides[1]),
            Demand::EqualEverywhere => {
                [1.0, -1.0].into_iter().try_for_each(|sign| self.compare(sides[0], sides[1], sign))
            }
        }
    }

    /// Starts a written term or row, with the names of its loop variables.
    pub fn family(&self, label: &'static str, loops: &'static [&'static str], is_term: bool) {
        let state = &mut *self.state.borrow_mut();
        let is_term = is_term && !self.is_done_with(state);
        state.layout.names.open(Caption { label, loops, is_term });
        state.declaration = None;
        state.index.clear();
    }

    /// Notes the value of the family's loop variable at this position.
    pub fn turn(&self, position: usize, value: f64) {
        let index = &mut self.state.borrow_mut().index;
        if index.len() <= position {
            index.resize(position + 1, 0.0);
        }
        index[position] = value;
    }

    /// Notes those of that loop's variables that are text.
    #[inline]
    pub fn name_turn(&self, position: usize, variables: &[(&'static str, Option<&str>)]) {
        if variables.iter().any(|variable| variable.1.is_some()) {
            let texts =
                variables.iter().filter_map(|&(name, text)| Some((name, text?.to_string())));
            let State { layout, index, .. } = &mut *self.state.borrow_mut();
            if let Some(family) = layout.names.families.last_mut() {
                family.note_texts(&index[..=position], texts.collect());
            }
        }
    }

    /// Adds a term to be minimised.
    pub fn term(&self, expr: Expr) -> Result<(), Error> {
        self.demand_of(Demand::Least, &[expr])
    }

    /// Requires `left <= right` if `sign` is 1, and `left >= right` if it is -1.
    fn compare(&self, left: Expr, right: Expr, sign: f64) -> Result<(), Error> {
        let state = &mut *self.state.borrow_mut();
        self.expect_finite_expr(left).and(self.expect_finite_expr(right))?;
        state.note_inside(if left.kink().is_some() { left } else { right });
        if state.decibels.lead.is_some() && !(left.is_constant() || right.is_constant()) {
            return state.compare_apart([left.times(sign), right.times(-sign)]);
        }
        let (difference, side) = state.difference(left, right);
        let (row, side) =
            (difference.times(sign * side.sign), Side { sign: sign * side.sign, ..side });
        state.kinks.expect_no_best_case(row)?;
        state.split(row, Expr::constant(0.0), &mut |state, piece| {
            state.push_inequality(piece, Some(side))
        });
        self.binding.limits.check_unknowns(state.start.len() as f64)
    }

    /// Requires `left == right`.
    fn equal(&self, left: Expr, right: Expr) -> Result<(), Error> {
        let state = &mut *self.state.borrow_mut();
        self.expect_finite_expr(left).and(self.expect_finite_expr(right))?;
        let (difference, side) = state.difference(left, right);
        let difference = state.standing(difference);
        state.push_equality(difference, Some(Side { sign: 1.0, ..side }));
        Ok(())
    }
}

/// Whether a term is minus infinity, or each comparison has a side that is infinite the way in which it is no limit.
#[inline]
fn asks_nothing(demand: Demand, sides: &[Expr]) -> bool {
    let is = |side: Expr, value: f64| side.is_constant() && side.offset == value;
    let is_open = |low: Expr, high: Expr| {
        (is(low, f64::NEG_INFINITY) && !high.offset.is_nan())
            || (is(high, f64::INFINITY) && !low.offset.is_nan())
    };
    match demand {
        Demand::Least => is(sides[0], f64::NEG_INFINITY),
        Demand::AtMost => sides.windows(2).all(|pair| is_open(pair[0], pair[1])),
        Demand::AtLeast => sides.windows(2).all(|pair| is_open(pair[1], pair[0])),
        Demand::Equal | Demand::EqualEverywhere => false,
    }
}

impl State<'_> {
    /// Has reports watch what is inside the `abs` of the newest item.
    #[inline]
    pub(super) fn note_inside(&mut self, expr: Expr) {
        if let Some((inside, is_bare)) = self.kinks.inside(expr).filter(|_| !self.aside.is_open) {
            let inside = self.standing(inside);
            let (item, formula) =
                (self.layout.names.items as u32 - 1, self.tape.watched.len() as u32);
            self.layout.insides.push(Inside { item, formula, is_bare });
            self.tape.watched.push(inside);
        }
    }

    /// Drops the newest family's items from this number on.
    pub(super) fn drop_items(&mut self, first: usize) {
        self.layout.names.truncate(first);
        while !self.aside.is_open
            && self.layout.insides.pop_if(|inside| inside.item as usize >= first).is_some()
        {
        }
    }

    /// Requires a sum to be at most 0, with its parts kept apart so that a lead sees a logarithm in either.
    fn compare_apart(&mut self, mut parts: [Expr; 2]) -> Result<(), Error> {
        parts.iter().try_for_each(|&part| self.kinks.expect_no_best_case(part))?;
        parts.sort_by_key(|&part| part.kink().is_none() && !self.decibels.has(part));
        let added = self.with_hidden_unknowns(parts[1]);
        self.split(parts[0], added, &mut |state, piece| state.push_inequality(piece, AT_MOST_ZERO));
        Ok(())
    }

    /// The side with the unknowns less the other. The sign is -1 if that is the right side.
    fn difference(&mut self, left: Expr, right: Expr) -> (Expr, Side) {
        let (formula, other, sign) = if left.is_constant() && !right.is_constant() {
            (right, left, -1.0)
        } else {
            (left, right, 1.0)
        };
        let limit = if other.is_constant() { other.offset } else { 0.0 };
        (self.add(formula, other.times(-1.0)), Side { sign, limit })
    }

    pub(super) fn push_inequality(&mut self, expr: Expr, side: Option<Side>) {
        self.inequalities.push(expr, self.layout.names.items as u32 - 1, side);
    }

    pub(super) fn push_equality(&mut self, expr: Expr, side: Option<Side>) {
        self.equalities.push(expr, self.layout.names.items as u32 - 1, side);
    }
}
