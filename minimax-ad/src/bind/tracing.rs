//! The pass over a model that records its terms and rows over intervals.

use super::Builder;
use super::regions::{Position, Region};
use crate::trace::operation::Op;
use crate::trace::program::{Program, Traced};
use crate::trace::symbol::{Recorder, Symbol};
use crate::{Expr, Real};
use minimax_core::Error;
use minimax_core::support::{Profile, Trace, inner_point};
use std::rc::Rc;

pub(super) struct Tracing {
    recorder: Recorder,
    x: Vec<f64>,
    /// For each band: its family and its worst piece so far, or why the family has no record.
    bands: Vec<(usize, Result<Symbol, &'static str>)>,
}

impl Tracing {
    pub fn new(x: &[f64]) -> Self {
        Self { recorder: Recorder::new(), x: x.to_vec(), bands: Vec::new() }
    }

    pub fn finish(self) -> Vec<Trace> {
        let profile = |worst: Symbol| {
            let result = self.recorder.node_of(worst);
            let program = self.recorder.with(|record| Program::extract(&record.ops, result));
            Rc::new(Traced::new(program)) as Rc<dyn Profile>
        };
        let trace = |&(family, worst): &(usize, Result<Symbol, &str>)| {
            (family, worst.map(profile).map_err(String::from))
        };
        self.bands.iter().map(trace).collect()
    }
}

impl Builder<'_> {
    /// Whether this is that pass.
    pub fn is_tracing(&self) -> bool {
        self.state.borrow().tracing.is_some()
    }

    fn tracing<T>(&self, work: impl FnOnce(&mut Tracing, usize) -> T) -> T {
        let state = &mut *self.state.borrow_mut();
        let family = state.layout.names.families.len().saturating_sub(1);
        work(state.tracing.as_mut().expect("only traced code asks"), family)
    }

    /// An element of a declared unknown.
    pub fn symbol(&self, unknown: Expr) -> Symbol {
        let j = unknown.node as usize;
        self.tracing(|tracing, _| tracing.recorder.leaf(Op::Unknown(j), tracing.x[j]))
    }

    /// The same for a vector.
    pub fn symbols(&self, unknowns: Vec<Expr>) -> Vec<Symbol> {
        unknowns.into_iter().map(|unknown| self.symbol(unknown)).collect()
    }

    /// Adds a term, or a row that must be at most 0, to the newest band.
    pub fn piece(&self, piece: Symbol) {
        self.tracing(|tracing, _| {
            if let Some((_, Ok(worst))) = tracing.bands.last_mut() {
                *worst = if worst.key() == nothing().key() { piece } else { worst.max(piece) };
            }
        })
    }

    /// Says why the newest family has no record.
    pub fn untraceable(&self, reason: &'static str) {
        self.tracing(|tracing, family| tracing.bands.push((family, Err(reason))));
    }

    /// The result of a Rust function that was just called, if it took symbols.
    pub fn traced_call(&self, name: &'static str, result: Option<Symbol>) -> Symbol {
        self.tracing(|Tracing { recorder, .. }, _| {
            let has_branched = recorder.with(|record| std::mem::take(&mut record.was_inspected));
            result
                .filter(|_| !has_branched)
                .unwrap_or_else(|| recorder.leaf(Op::Opaque(name), f64::NAN))
        })
    }

    /// What [`call`](Self::call) does for the graph.
    pub fn call_on_symbols<A, const K: usize>(
        &self,
        name: &'static str,
        arguments: [Vec<Symbol>; K],
        data: A,
        call: impl Fn(&[Symbol], &([usize; K], A)) -> Option<Symbol>,
    ) -> Result<Symbol, Error> {
        let (all, ends) = super::formulas::end_to_end(arguments);
        self.charge_call()?;
        Ok(self.traced_call(name, call(&all, &(ends, data))))
    }
}

/// The worst of no pieces.
fn nothing() -> Symbol {
    f64::NEG_INFINITY.into()
}

impl Region<'_, '_> {
    /// Starts a band, and gives the one position that stands for all its points.
    pub fn symbols(self) -> [Position<Symbol>; 1] {
        self.builder.tracing(|tracing, family| {
            tracing.bands.push((family, Ok(nothing())));
            let coordinate =
                |(axis, value): (usize, f64)| tracing.recorder.leaf(Op::Position(axis), value);
            [self.position(
                &inner_point(&self.ends)
                    .into_iter()
                    .enumerate()
                    .map(coordinate)
                    .collect::<Vec<_>>(),
            )]
        })
    }
}
