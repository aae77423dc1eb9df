//! A whole unknown as an index: every entry that it can reach is bound, and joined into one formula.

use super::{Builder, Load};
use crate::graph::expr::Expr;
use crate::graph::lookup::Lookup;
use crate::number::real::Real;
use crate::record::operation::{Binary, Op, Unary};
use crate::record::program::Program;
use crate::record::symbol::Symbol;
use crate::value::{Value, invalid};
use minimax_core::Error;
use minimax_core::support::Domain;
use std::rc::Rc;

/// The first and the last value of a whole formula.
pub(super) type Span = [f64; 2];

fn scaled(span: Span, factor: f64) -> Option<Span> {
    let [a, b] = span.map(|end| if factor == 0.0 { 0.0 } else { end * factor });
    (factor.fract() == 0.0).then_some([a.min(b), a.max(b)])
}

fn added(a: Span, b: Span) -> Span {
    [a[0] + b[0], a[1] + b[1]]
}

impl Builder<'_> {
    /// What `entry` gives at the value of `index`, which is written as `text`.
    pub fn pick(
        &self,
        index: &Value,
        entry: &dyn Fn(f64) -> Result<Value, Error>,
        text: &str,
    ) -> Result<Value, Error> {
        let index = self.number(index, text)?;
        if index.is_constant() {
            return entry(index.offset);
        }
        let span = if self.is_tracing() { self.recorded_span(index) } else { self.span(index) };
        let [first, last] = span.ok_or_else(|| {
            invalid!("the index `{text}` is not a sum of whole multiples of whole unknowns; declare it as an unknown of its own, and tie that by a row")
        })?;
        if !(last - first).is_finite() {
            return Err(invalid!(
                "the index `{text}` lacks a bound; give it both, within its data"
            ));
        }
        let place = format!("the index `{text}`, which runs from {first} to {last}");
        let entry = |index: f64| entry(index).map_err(|error| error.within(&place));
        let (model, mut columns) = (entry(first).and(entry(last))?, Vec::<Vec<Expr>>::new());
        columns.resize(model.parts().count(), Vec::new());
        self.charge((last - first + 1.0) * columns.len() as f64, Load::Parts)?;
        for k in 0..=(last - first) as usize {
            let own = entry(first + k as f64)?;
            if own.parts().count() != columns.len() {
                return Err(invalid!("in {place}: one entry is {own}, and another is {model}"));
            }
            for (column, part) in columns.iter_mut().zip(own.parts()) {
                self.expect_finite_expr(part).map_err(|error| error.within(&place))?;
                column.push(part);
            }
        }
        let parts = columns.iter().map(|column| self.look_up(index, first, column));
        Ok(model.with_parts(&mut parts.collect::<Result<Vec<_>, _>>()?.into_iter()))
    }

    fn look_up(&self, index: Expr, first: f64, entries: &[Expr]) -> Result<Expr, Error> {
        if entries.iter().all(|&entry| entry == entries[0]) {
            return Ok(entries[0]);
        }
        let node = |lookup: Lookup| {
            Expr::of_node(self.state.borrow_mut().tape.call(Rc::new(lookup), &[index]))
        };
        if !self.is_tracing() && entries.iter().all(|entry| entry.is_constant()) {
            let entries: Vec<f64> = entries.iter().map(|entry| entry.offset).collect();
            let is_whole = entries.iter().all(|entry| entry.fract() == 0.0);
            let span =
                [f64::min, f64::max].map(|end| entries.iter().copied().fold(entries[0], end));
            let result = node(Lookup { first, entries, outside: f64::NAN });
            self.state.borrow_mut().spans.extend(is_whole.then_some((result.node, span)));
            return Ok(result);
        }
        // Each formula has a switch that is 1 at its own index, and 0 at the others.
        let switch = |own: f64| match self.is_tracing() {
            true => {
                self.expr_of((-(self.symbol_of(index) - own).abs() + 1.0).max(Symbol::from(0.0)))
            }
            false => node(Lookup { first: own - 1.0, entries: vec![0.0, 1.0, 0.0], outside: 0.0 }),
        };
        let parts = entries
            .iter()
            .enumerate()
            .map(|(k, &entry)| self.times(switch(first + k as f64), entry));
        self.total(parts.collect::<Result<Vec<_>, _>>()?.into_iter())
    }

    fn span_of_unknown(&self, unknown: usize) -> Option<Span> {
        let state = self.state.borrow();
        let block = state.layout.blocks.iter().rfind(|block| block.first <= unknown)?;
        let (lo, hi) = (state.lower[unknown], state.upper[unknown]);
        match &block.domain {
            _ if unknown >= block.first + block.full_len() => None,
            Domain::Integer => Some([lo.ceil(), hi.floor().max(lo.ceil())]),
            Domain::OneOf(values) if values.iter().all(|value| value.fract() == 0.0) => {
                let mut within = values.iter().copied().filter(|value| (lo..=hi).contains(value));
                within.next().map(|first| [first, within.next_back().unwrap_or(first)])
            }
            _ => None,
        }
    }

    /// There is none unless the formula is whole at every choice.
    fn span(&self, index: Expr) -> Option<Span> {
        index.kink().is_none().then_some(())?;
        let (known, sum, count) = {
            let state = self.state.borrow();
            (
                state.spans.get(&index.node).copied(),
                state.tape.summands(index.node),
                state.start.len(),
            )
        };
        let own = match (known, sum) {
            (Some(span), _) => span,
            (_, Some((parts, constant))) => {
                let part = |sum: Span, &part: &Expr| Some(added(sum, self.span(part)?));
                parts.iter().try_fold(scaled([1.0; 2], constant)?, part)?
            }
            _ => self.span_of_unknown(Some(index.node as usize).filter(|&j| j < count)?)?,
        };
        Some(added(scaled(own, index.scale)?, scaled([1.0; 2], index.offset)?))
    }

    fn recorded_span(&self, index: Expr) -> Option<Span> {
        let result = self.node_of(self.symbol_of(index));
        let mut spans = Vec::<Span>::new();
        for op in self.with_record(|record| Program::extract(&record.ops, result)).ops {
            let factor = |k: usize| Some(spans[k][0]).filter(|&end| end == spans[k][1]);
            spans.push(match op {
                Op::Constant(value) => scaled([1.0; 2], value)?,
                Op::Unknown(j) => self.span_of_unknown(j)?,
                Op::Unary(Unary::Neg, a) => scaled(spans[a], -1.0)?,
                Op::Binary(Binary::Add, [a, b]) => added(spans[a], spans[b]),
                Op::Binary(Binary::Sub, [a, b]) => added(spans[a], scaled(spans[b], -1.0)?),
                Op::Binary(Binary::Mul, [a, b]) => match factor(a) {
                    Some(factor) => scaled(spans[b], factor)?,
                    None => scaled(spans[a], factor(b)?)?,
                },
                _ => return None,
            });
        }
        spans.pop()
    }
}
