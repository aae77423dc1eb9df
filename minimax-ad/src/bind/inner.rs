//! What a model has beside its written terms and rows: worst cases inside formulas, and the order of ends that move.
//!
//! These are reached in the middle of a term or row, so they are collected aside and come last.

use super::rows::AT_MOST_ZERO;
use super::{Builder, Rows, State};
use crate::graph::expr::Expr;
use minimax_core::Error;
use minimax_core::support::{Band, Caption, Names, WorstCase};

#[derive(Default)]
pub(super) struct Aside {
    /// While a worst case is open these trade places with the model's own.
    names: Names,
    bands: Vec<Band>,
    terms: Rows,
    pub inequalities: Rows,
    equalities: Rows,
    index: Vec<f64>,
    declaration: Option<&'static str>,
    pub is_open: bool,
    /// Each interval's text, and by how much it would run backwards.
    pub orders: Vec<(&'static str, Expr)>,
}

/// A worst case whose pieces are being added as terms.
pub struct Inner<'b, 'a> {
    builder: &'b Builder<'a>,
    first_band: usize,
}

impl<'a> Builder<'a> {
    /// A worst case whose intervals have joined those of its term or row, at one of their points.
    pub fn joined(&self, value: Expr, is_magnitude: bool) -> Result<Expr, Error> {
        self.state.borrow_mut().kinks.worst_case(value, is_magnitude)
    }

    /// Starts a worst case inside a formula.
    pub fn worst_case(&self, text: &str) -> Result<Inner<'_, 'a>, Error> {
        let state = &mut *self.state.borrow_mut();
        if state.is_sampling || state.aside.is_open {
            return Err(Error::invalid_model(format!(
                "the worst case of `{text}` is taken anew at each point of another interval; name it with a `let` \
                 at the top if it is the same at all of them, or else put both intervals on the term or row"
            )));
        }
        state.trade_places();
        Ok(Inner { builder: self, first_band: state.layout.bands.len() })
    }
}

impl Inner<'_, '_> {
    /// The greatest of the terms, times `sign`. `is_magnitude` says that none of them is negative.
    pub fn finish(self, sign: f64, is_magnitude: bool, text: &str) -> Result<Expr, Error> {
        let builder = self.builder;
        let number = builder.state.borrow().layout.worst_cases.len();
        let level = builder.binding.levels.get(number).copied();
        let state = &mut *builder.state.borrow_mut();
        if state.layout.bands.len() == self.first_band {
            return Err(crate::data::no_terms(text));
        }
        let (unknown, pieces) =
            (state.add_unknown(level.unwrap_or(0.0)), std::mem::take(&mut state.terms));
        for (piece, item) in pieces.exprs.into_iter().zip(pieces.items) {
            state.hidden.extend(level.is_none().then_some((unknown.node, piece)));
            let row = state.add(piece, unknown.times(-1.0));
            state.inequalities.push(row, item, AT_MOST_ZERO);
        }
        let family = state.layout.names.families.len() - 1;
        state.layout.worst_cases.push(WorstCase { family, unknown: unknown.node as usize, sign });
        state.trade_places();
        let worst = if builder.binding.purpose.is_reading {
            unknown
        } else {
            state.kinks.worst_case(unknown, is_magnitude)?
        };
        Ok(worst.times(sign))
    }

    /// The same in the pass that records.
    pub fn symbol(self, sign: f64) -> crate::record::symbol::Symbol {
        let builder = self.builder;
        let symbol = builder.level();
        builder.state.borrow_mut().trade_places();
        symbol * sign
    }
}

impl State<'_> {
    fn trade_places(&mut self) {
        use std::mem::swap;
        let Self { aside, layout, .. } = self;
        swap(&mut aside.names, &mut layout.names);
        swap(&mut aside.bands, &mut layout.bands);
        swap(&mut aside.terms, &mut self.terms);
        swap(&mut aside.inequalities, &mut self.inequalities);
        swap(&mut aside.equalities, &mut self.equalities);
        swap(&mut aside.index, &mut self.index);
        swap(&mut aside.declaration, &mut self.declaration);
        aside.is_open ^= true;
    }

    /// Puts all that is aside after the written rows.
    pub(super) fn append_aside(&mut self) {
        let Aside { mut names, bands, mut inequalities, equalities, orders, .. } =
            std::mem::take(&mut self.aside);
        for (label, row) in orders {
            names.open(Caption { label, loops: &[], is_term: false });
            inequalities.push(row, names.push(&[]) as u32, AT_MOST_ZERO);
        }
        let layout = &mut self.layout;
        let (families, items) = (layout.names.families.len(), layout.names.items);
        layout.names.append(names);
        layout.worst_cases.iter_mut().for_each(|worst| worst.family += families);
        for mut band in bands {
            band.family += families;
            band.first_items.iter_mut().for_each(|item| *item += items);
            layout.bands.push(band);
        }
        for (own, more) in
            [(&mut self.inequalities, inequalities), (&mut self.equalities, equalities)]
        {
            own.exprs.extend(more.exprs);
            own.items.extend(more.items.iter().map(|item| item + items as u32));
            own.sides.extend(more.sides);
        }
    }
}
