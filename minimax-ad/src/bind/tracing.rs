//! The pass over a model that records its terms and rows over intervals.

use super::Builder;
use super::regions::{Position, Region};
use super::sets::RecordedSet;
use crate::graph::expr::Expr;
use crate::number::real::Chain;
use crate::number::real::Real;
use crate::record::operation::{Op, Unfollowed};
use crate::record::program::Program;
use crate::record::symbol::{Record, Recorder, Symbol};
use crate::trace::profile::Traced;
use minimax_core::Error;
use minimax_core::support::{MOST_SCANNED, Profile, SetRecord, Trace, inner_point};
use std::rc::Rc;

pub(super) struct Tracing {
    recorder: Recorder,
    x: Vec<f64>,
    /// Whether it serves the `diff`s of the graph's own pass. A record must then hold for all unknowns.
    is_for_slopes: bool,
    /// Those of the terms and rows, and those inside formulas.
    bands: [Vec<Recorded>; 2],
    /// The nodes that stand for the worst cases inside formulas, at their present values.
    levels: Vec<usize>,
    /// What each `Expr` of this pass stands for, by its node.
    symbols: Vec<Symbol>,
    /// The last function that could not be followed.
    unfollowed: Option<Unfollowed>,
}

/// One band.
#[derive(Default)]
struct Recorded {
    family: usize,
    /// Why the family has no record, if it has none.
    fault: Option<String>,
    /// If it is searched as a set.
    ends: Option<Vec<(f64, f64)>>,
    conditions: Vec<Symbol>,
    /// Each with the place of its item.
    pieces: Vec<(usize, Symbol)>,
    /// What its worst case is held at, if it is inside a formula.
    level: f64,
}

impl Tracing {
    pub fn new(x: &[f64]) -> Self {
        Self {
            recorder: Recorder::new(),
            x: x.to_vec(),
            is_for_slopes: false,
            bands: Default::default(),
            levels: Vec::new(),
            symbols: Vec::new(),
            unfollowed: None,
        }
    }

    fn program(&self, result: Symbol) -> Program {
        let result = self.recorder.node_of(result);
        self.recorder.with(|record| Program::extract(&record.ops, result))
    }

    /// For each node, whether it depends on a worst case inside a formula. It is empty if there is none.
    fn with_levels(&self) -> Vec<bool> {
        if self.levels.is_empty() {
            return Vec::new();
        }
        self.recorder.with(|record| {
            let mut has = vec![false; record.ops.len()];
            self.levels.iter().for_each(|&node| has[node] = true);
            for (node, mut op) in record.ops.iter().copied().enumerate() {
                has[node] |= op.operands().iter().any(|&k| has[k]);
            }
            has
        })
    }

    fn set(&self, band: &Recorded, has_level: bool) -> Option<Rc<dyn SetRecord>> {
        let ends = band.ends.as_ref()?;
        let conditions = band.conditions.iter().map(|&one| self.recorder.node_of(one)).collect();
        let formulas: Vec<_> =
            band.pieces.iter().map(|&(item, piece)| (item, self.program(piece))).collect();
        Some(self.recorder.with(|record| {
            let is_general = !record.is_local && !has_level;
            Rc::new(RecordedSet::new(&record.ops, ends, conditions, &formulas, is_general))
        }))
    }

    /// The inner families follow so many `written` ones.
    pub fn finish(self, written: usize) -> Vec<Trace> {
        let with_levels = self.with_levels();
        // A constant gets its node only when asked, so it lies past the end.
        let is_moved = |piece: &(usize, Symbol)| {
            with_levels.get(self.recorder.node_of(piece.1)) == Some(&true)
        };
        let trace = |band: &Recorded, family: usize| {
            let worst = band.pieces.iter().map(|piece| piece.1).reduce(Real::max);
            let worst = worst.unwrap_or(f64::NEG_INFINITY.into());
            let worst = if band.level == 0.0 { worst } else { worst - band.level };
            let profile = || Rc::new(Traced::new(self.program(worst))) as Rc<dyn Profile>;
            let has_level = !with_levels.is_empty() && band.pieces.iter().any(is_moved);
            Trace {
                family,
                profile: band.fault.clone().map_or_else(|| Ok(profile()), Err),
                has_level,
                set: self.set(band, has_level),
            }
        };
        let with_offsets = self.bands.iter().zip([0, written]);
        with_offsets
            .flat_map(|(bands, offset)| bands.iter().map(move |band| (band, band.family + offset)))
            .map(|(band, family)| trace(band, family))
            .collect()
    }
}

impl Builder<'_> {
    fn tracing<T>(&self, work: impl FnOnce(&mut Tracing) -> T) -> T {
        work(self.state.borrow_mut().tracing.as_mut().expect("only traced code asks"))
    }

    /// Whether a `diff` is being recorded for the graph.
    pub(crate) fn is_recording_slope(&self) -> bool {
        self.is_tracing() && self.tracing(|tracing| tracing.is_for_slopes)
    }

    /// Turns from making nodes to recording.
    pub(super) fn start_recording(&self) {
        let (known, count) = {
            let state = self.state.borrow();
            (state.tracing.as_ref().map_or(0, |tracing| tracing.x.len()), state.start.len())
        };
        let more: Vec<f64> = (known..count).map(|j| self.input(j).start).collect();
        let blank = || Tracing { is_for_slopes: true, ..Tracing::new(&[]) };
        self.state.borrow_mut().tracing.get_or_insert_with(blank).x.extend(more);
        self.is_tracing.set(true);
    }

    /// Turns back, and says whether any value was looked at meanwhile.
    pub(super) fn stop_recording(&self) -> bool {
        self.is_tracing.set(false);
        self.with_record(|record| std::mem::take(&mut record.is_local))
    }

    pub(super) fn with_record<T>(&self, work: impl FnOnce(&mut Record) -> T) -> T {
        self.tracing(|tracing| tracing.recorder.with(work))
    }

    pub(super) fn leaf(&self, moves: bool, op: Op, value: f64) -> Symbol {
        self.tracing(|tracing| tracing.recorder.leaf_that(moves, op, value))
    }

    pub(super) fn node_of(&self, symbol: Symbol) -> usize {
        self.tracing(|tracing| tracing.recorder.node_of(symbol))
    }

    /// The bands of the kind that is open, and the number of the newest family.
    fn with_bands<T>(&self, work: impl FnOnce(&mut Vec<Recorded>, usize) -> T) -> T {
        let (family, is_inner) = {
            let state = self.state.borrow();
            (state.layout.names.families.len().saturating_sub(1), state.aside.is_open)
        };
        self.tracing(|tracing| work(&mut tracing.bands[usize::from(is_inner)], family))
    }

    fn with_band(&self, work: impl FnOnce(&mut Recorded)) {
        self.with_bands(|bands, family| {
            bands.last_mut().filter(|band| band.family == family).map(work)
        });
    }

    /// An element of a declared unknown.
    pub fn symbol(&self, unknown: Expr) -> Symbol {
        let j = unknown.node as usize;
        self.tracing(|tracing| {
            tracing.recorder.leaf_that(tracing.is_for_slopes, Op::Unknown(j), tracing.x[j])
        })
    }

    /// What stands for a symbol in a value.
    pub fn expr_of(&self, symbol: Symbol) -> Expr {
        if symbol.is_constant() {
            return Expr::constant(symbol.peek());
        }
        self.tracing(|tracing| {
            tracing.symbols.push(symbol);
            Expr::of_node(tracing.symbols.len() as u32 - 1)
        })
    }

    /// The other way round.
    pub fn symbol_of(&self, expr: Expr) -> Symbol {
        if expr.is_constant() {
            return expr.offset.into();
        }
        self.tracing(|tracing| tracing.symbols[expr.node as usize])
    }

    /// Adds an item to the newest band: a term, or the rows that must be at most 0.
    pub(super) fn pieces(&self, pieces: &[Symbol]) {
        self.with_band(|band| {
            let item = band.pieces.last().map_or(0, |piece| piece.0 + 1);
            band.pieces.extend(pieces.iter().map(|&piece| (item, piece)));
        })
    }

    /// Cuts the newest band by a condition, which is 1 or 0.
    pub fn cut(&self, condition: Symbol) {
        self.with_band(|band| band.conditions.push(condition));
    }

    /// Says why the newest band's formula has no record, though its conditions have.
    pub fn only_conditions(&self, reason: &str) {
        self.with_band(|band| band.fault = Some(reason.into()));
    }

    /// Says why the newest family has no record.
    pub fn untraceable(&self, reason: &str) {
        self.with_bands(|bands, family| {
            bands.retain(|band| band.family != family);
            bands.push(Recorded { family, fault: Some(reason.into()), ..Recorded::default() })
        });
    }

    /// What stands for the worst case that is open.
    pub(super) fn level(&self) -> Symbol {
        let number = self.tracing(|tracing| tracing.levels.len());
        let level = self.binding.levels.get(number).copied().unwrap_or(0.0);
        self.with_bands(|bands, family| {
            bands
                .iter_mut()
                .rev()
                .take_while(|band| band.family == family)
                .for_each(|band| band.level = level)
        });
        self.tracing(|tracing| {
            let symbol = tracing.recorder.leaf(Op::Constant(level), level);
            tracing.levels.push(tracing.recorder.node_of(symbol));
            symbol
        })
    }

    /// Records a family. A function that could not be followed has no shape, so what uses it may fail.
    pub fn record(&self, family: &dyn Fn() -> Result<(), Error>) {
        if let Err(error) = family() {
            let name = self.tracing(|tracing| tracing.unfollowed);
            self.untraceable(
                &name.map_or_else(|| error.to_string(), |function| function.to_string()),
            );
        }
    }

    /// Whether a value that depends on the position was looked at, since this was last asked.
    pub(super) fn has_branched(&self) -> bool {
        self.tracing(|tracing| {
            tracing.recorder.with(|record| std::mem::take(&mut record.was_inspected))
        })
    }

    /// The result of a Rust function that was just called, if it took symbols.
    pub fn traced_call(&self, name: &'static str, result: Option<Symbol>) -> Symbol {
        let has_branched = self.has_branched();
        result.filter(|_| !has_branched).unwrap_or_else(|| self.unfollowed(Unfollowed::Rust(name)))
    }

    pub(crate) fn unfollowed(&self, function: Unfollowed) -> Symbol {
        self.tracing(|tracing| {
            tracing.recorder.with(|record| record.was_inspected = false);
            tracing.unfollowed = Some(function);
            tracing.recorder.leaf(Op::Opaque(function), f64::NAN)
        })
    }
}

impl Region<'_, '_> {
    /// Starts a band, and gives the one position that stands for all its points.
    pub fn symbols(self) -> [Position<Symbol>; 1] {
        let ends = (self.is_cut || self.ends.len() > MOST_SCANNED).then(|| self.ends.clone());
        self.builder.with_bands(|bands, family| {
            bands.push(Recorded { family, ends, ..Recorded::default() })
        });
        let coordinate = |(axis, value): (usize, f64)| {
            self.builder.tracing(|tracing| tracing.recorder.leaf(Op::Position(axis), value))
        };
        [self.position(
            inner_point(&self.ends).into_iter().enumerate().map(coordinate).collect(),
            true,
        )]
    }
}
