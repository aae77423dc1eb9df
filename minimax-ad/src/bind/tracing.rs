//! The pass over a model that records its terms and rows over intervals.

use super::Builder;
use super::regions::{Position, Region};
use crate::graph::expr::Expr;
use crate::number::real::Chain;
use crate::number::real::Real;
use crate::record::operation::{Op, Unfollowed};
use crate::record::program::Program;
use crate::record::symbol::{Recorder, Symbol};
use crate::trace::profile::Traced;
use minimax_core::Error;
use minimax_core::support::{Profile, Trace, inner_point};
use std::rc::Rc;

pub(super) struct Tracing {
    recorder: Recorder,
    x: Vec<f64>,
    /// For each band: its family and its worst piece so far, or why the family has no record.
    bands: Vec<(usize, Result<Symbol, String>)>,
    /// What each `Expr` of this pass stands for, by its node.
    symbols: Vec<Symbol>,
    /// The last function that could not be followed.
    unfollowed: Option<Unfollowed>,
}

impl Tracing {
    pub fn new(x: &[f64]) -> Self {
        Self {
            recorder: Recorder::new(),
            x: x.to_vec(),
            bands: Vec::new(),
            symbols: Vec::new(),
            unfollowed: None,
        }
    }

    pub fn finish(self) -> Vec<Trace> {
        let profile = |worst: Symbol| {
            let result = self.recorder.node_of(worst);
            let program = self.recorder.with(|record| Program::extract(&record.ops, result));
            Rc::new(Traced::new(program)) as Rc<dyn Profile>
        };
        let trace = |(family, worst): &(usize, Result<Symbol, String>)| {
            (*family, worst.clone().map(profile))
        };
        self.bands.iter().map(trace).collect()
    }
}

impl Builder<'_> {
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

    /// What stands for a symbol in a value.
    pub fn expr_of(&self, symbol: Symbol) -> Expr {
        if symbol.is_constant() {
            return Expr::constant(symbol.peek());
        }
        self.tracing(|tracing, _| {
            tracing.symbols.push(symbol);
            Expr::of_node(tracing.symbols.len() as u32 - 1)
        })
    }

    /// The other way round.
    pub fn symbol_of(&self, expr: Expr) -> Symbol {
        if expr.is_constant() {
            return expr.offset.into();
        }
        self.tracing(|tracing, _| tracing.symbols[expr.node as usize])
    }

    /// Adds a term, or a row that must be at most 0, to the newest band.
    pub fn piece(&self, piece: Symbol) {
        self.tracing(|tracing, family| {
            if let Some((_, Ok(worst))) = tracing.bands.last_mut().filter(|band| band.0 == family) {
                *worst = if worst.key() == nothing().key() { piece } else { worst.max(piece) };
            }
        })
    }

    /// Says why the newest family has no record.
    pub fn untraceable(&self, reason: &str) {
        self.tracing(|tracing, family| {
            tracing.bands.retain(|band| band.0 != family);
            tracing.bands.push((family, Err(reason.into())))
        });
    }

    /// Records a family. A function that could not be followed has no shape, so what uses it may fail.
    pub fn record(&self, family: &dyn Fn() -> Result<(), Error>) {
        if let Err(error) = family() {
            let name = self.tracing(|tracing, _| tracing.unfollowed);
            self.untraceable(
                &name.map_or_else(|| error.to_string(), |function| function.to_string()),
            );
        }
    }

    /// Whether a value that depends on the position was looked at, since this was last asked.
    pub(super) fn has_branched(&self) -> bool {
        self.tracing(|tracing, _| {
            tracing.recorder.with(|record| std::mem::take(&mut record.was_inspected))
        })
    }

    /// The result of a Rust function that was just called, if it took symbols.
    pub fn traced_call(&self, name: &'static str, result: Option<Symbol>) -> Symbol {
        let has_branched = self.has_branched();
        result.filter(|_| !has_branched).unwrap_or_else(|| self.unfollowed(Unfollowed::Rust(name)))
    }

    pub(crate) fn unfollowed(&self, function: Unfollowed) -> Symbol {
        self.tracing(|tracing, _| {
            tracing.recorder.with(|record| record.was_inspected = false);
            tracing.unfollowed = Some(function);
            tracing.recorder.leaf(Op::Opaque(function), f64::NAN)
        })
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
